#include "tools/timing/timer.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <chrono>
#include <thread>

using namespace kjit::timing;

namespace {

void spin(double seconds) {
    for (const double start = now(); now() - start < seconds;) {
    }
}

} // namespace

// A busy machine can only lengthen a time, so these check lower bounds, and upper ones only by a wide margin.

TEST_CASE("a time covers every state, the slow ones too") {
    const auto run = [](std::size_t first, std::size_t last) {
        for (std::size_t call = first; call < last; ++call) {
            spin(call < 9 ? 0 : 2e-3);
        }
    };
    const Timing timing = time_interleaved({{.calls = 10, .states_per_call = 4, .run = run}}, 0.05).at(0);
    CHECK(timing.states == 40);
    CHECK(timing.least >= 2000.0 / 40);
    CHECK(timing.median >= timing.least);
}

TEST_CASE("an interruption does not count") {
    int runs = 0;
    const auto run = [&](std::size_t, std::size_t) {
        if (++runs == 2) {
            std::this_thread::sleep_for(std::chrono::milliseconds(200));
        }
    };
    CHECK(time_interleaved({{.calls = 1, .states_per_call = 1, .run = run}}, 0.01).at(0).least < 2e4);
}

TEST_CASE("workloads take turns, however little time there is") {
    std::vector<int> order;
    const auto named = [&](int name) {
        return Workload{.calls = 1, .states_per_call = 1, .run = [&order, name](std::size_t, std::size_t) {
                            order.push_back(name);
                            spin(5e-3);
                        }};
    };
    time_interleaved({named(0), named(1)}, 0);
    CHECK(std::ranges::count(order, 0) >= 4);
    CHECK(std::ranges::count(order, 1) >= 4);
    CHECK_FALSE(std::is_sorted(order.begin() + 2, order.end()));
}
