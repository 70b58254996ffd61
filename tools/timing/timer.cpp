#include "tools/timing/timer.h"

#include <algorithm>
#include <chrono>
#include <fstream>
#include <limits>
#include <numeric>
#include <string>

namespace kjit::timing {
namespace {

constexpr double segment_seconds = 1e-3;
// Long enough for the caches to refill, and for the clock rate to settle after AVX-512 code.
constexpr double turn_seconds = 4e-3;
constexpr int fewest_turns = 3;

class Contender {
public:
    /// One pass over the segments takes about `pass_seconds` at most, or one call.
    Contender(const Workload& workload, double pass_seconds) : m_workload(&workload) {
        workload.run(0, 1); // Touches the memory, and makes the kernel's scratch.
        const double call = workload.calls > 1 ? std::min(time_calls(0, 1), time_calls(0, 1)) : pass_seconds;
        const auto calls_in = [&](double seconds) {
            return static_cast<std::size_t>(
                std::clamp(seconds / std::max(call, 1e-9), 1.0, static_cast<double>(workload.calls)));
        };
        m_calls = calls_in(pass_seconds);
        m_segment = calls_in(segment_seconds);
        m_least.assign((m_calls + m_segment - 1) / m_segment, std::numeric_limits<double>::infinity());
    }

    void take_turn() {
        const double start = now();
        if (m_least.size() > 1) {
            m_workload->run(m_calls - 1, m_calls); // Else the first segment might always find the caches cold.
        }
        do {
            double pass = 0;
            for (std::size_t i = 0; i < m_least.size(); ++i) {
                const double seconds = time_calls(i * m_segment, std::min((i + 1) * m_segment, m_calls));
                m_least[i] = std::min(m_least[i], seconds);
                pass += seconds;
            }
            m_passes.push_back(pass);
        } while (now() - start < turn_seconds);
        m_spent += now() - start;
        ++m_turns;
    }

    [[nodiscard]] bool wants_turn(double share) const { return m_turns < fewest_turns || m_spent < share; }
    [[nodiscard]] double spent() const { return m_spent; }

    [[nodiscard]] Timing result() {
        const std::size_t states = m_calls * m_workload->states_per_call;
        const double scale = 1e6 / static_cast<double>(states);
        std::sort(m_passes.begin(), m_passes.end());
        return {.least = scale * std::accumulate(m_least.begin(), m_least.end(), 0.0),
                .median = scale * m_passes[m_passes.size() / 2],
                .states = states};
    }

private:
    [[nodiscard]] double time_calls(std::size_t first, std::size_t last) const {
        const double start = now();
        m_workload->run(first, last);
        return now() - start;
    }

    const Workload* m_workload;
    std::size_t m_calls = 0;
    std::size_t m_segment = 0;
    std::vector<double> m_least;
    std::vector<double> m_passes;
    double m_spent = 0;
    int m_turns = 0;
};

} // namespace

std::vector<Timing> time_interleaved(const std::vector<Workload>& workloads, double seconds) {
    const double share = seconds / static_cast<double>(std::max<std::size_t>(workloads.size(), 1));
    std::vector<Contender> contenders;
    contenders.reserve(workloads.size());
    for (const Workload& workload : workloads) {
        contenders.emplace_back(workload, share / (fewest_turns + 1));
    }

    while (true) {
        Contender* next = nullptr;
        for (Contender& contender : contenders) {
            if (contender.wants_turn(share) && (next == nullptr || contender.spent() < next->spent())) {
                next = &contender;
            }
        }
        if (next == nullptr) {
            break;
        }
        next->take_turn();
    }

    std::vector<Timing> timings;
    timings.reserve(contenders.size());
    for (Contender& contender : contenders) {
        timings.push_back(contender.result());
    }
    return timings;
}

double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

double peak_memory() {
    // getrusage() would count the memory that the parent process had before exec.
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word;) {
        if (double kibibytes = 0; word == "VmHWM:" && status >> kibibytes) {
            return 1024 * kibibytes;
        }
    }
    return std::numeric_limits<double>::quiet_NaN();
}

} // namespace kjit::timing
