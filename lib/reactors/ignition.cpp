#include "reactors/ignition.h"

#include <algorithm>
#include <cmath>

namespace kjit::reactors {
namespace {

constexpr double least_rise = 1.0;     // K
constexpr double steady_change = 1e-3; // K

struct Sample {
    double time = 0;
    double value = 0;
};

/// The time of the top of the parabola through three samples, of which the middle one is the highest.
double top_of_parabola(const Sample& left, const Sample& middle, const Sample& right) {
    const double rise = (middle.value - left.value) / (middle.time - left.time);
    const double fall = (right.value - middle.value) / (right.time - middle.time);
    // Each slope holds halfway between its samples, and the slope is linear in time.
    return 0.5 * (left.time + middle.time) + 0.5 * (right.time - left.time) * rise / (rise - fall);
}

std::optional<double> time_of_peak(const std::vector<Sample>& samples) {
    const auto peak = std::ranges::max_element(samples, {}, &Sample::value);
    if (peak + 1 == samples.end()) {
        return std::nullopt;
    }
    return peak == samples.begin() ? 0.0 : top_of_parabola(peak[-1], peak[0], peak[1]);
}

} // namespace

Ignition ignite(const Integrator& integrator, double parameter, std::vector<double> state,
                std::optional<double> end_time, const std::function<void(double, std::span<const double>)>& history) {
    double coldest = state[0];
    bool has_risen = false;
    Sample steady_since{0.0, state[0]};
    std::vector<Sample> heating;

    const auto observe = [&](double time, std::span<const double> now, std::span<const double> rate) {
        if (history) {
            history(time, now);
        }
        heating.push_back({time, rate[0]});
        coldest = std::min(coldest, now[0]); // A fuel may crack, and so cool, before it burns.
        has_risen = has_risen || now[0] - coldest >= least_rise;
        if (std::abs(now[0] - steady_since.value) > steady_change) {
            steady_since = {time, now[0]};
        }
        return end_time || !has_risen || time <= 2 * steady_since.time;
    };
    integrator.advance(end_time.value_or(longest_ignition), parameter, state.data(), observe);

    return {.delay = has_risen ? time_of_peak(heating) : std::nullopt,
            .end_time = heating.back().time,
            .steps = heating.size() - 1,
            .final_state = std::move(state)};
}

} // namespace kjit::reactors
