#pragma once

#include <kjit/reactor.h>

#include <optional>
#include <vector>

namespace kjit::reactors {

/// Without an end time, a mixture that never ignites is followed this long, in s.
inline constexpr double longest_ignition = 1e4;

struct Ignition {
    /// The time of the largest dT/dt. None if T rose by less than 1 K, or dT/dt was still growing at the end.
    std::optional<double> delay{};
    double end_time = 0;
    std::size_t steps = 0;
    std::vector<double> final_state{};
};

/// Follows one reactor to `end_time`, or else until it has ignited and T is steady: to within 0.001 K while the
/// time doubles. `history` receives the time and the state at every step.
Ignition ignite(const Integrator& integrator, double parameter, std::vector<double> state,
                std::optional<double> end_time,
                const std::function<void(double, std::span<const double>)>& history = {});

} // namespace kjit::reactors
