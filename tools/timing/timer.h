// Timing that holds up on a busy machine.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace kjit::timing {

/// A fixed sequence of calls that can be repeated.
struct Workload {
    std::size_t calls = 0;
    std::size_t states_per_call = 0;
    /// Makes the calls from `first` up to, and not including, `last`.
    std::function<void(std::size_t first, std::size_t last)> run{};
};

/// In microseconds a state.
struct Timing {
    double least = 0;
    double median = 0;
    std::size_t states = 0; ///< Fewer than the workload has, if one pass over them all would take too long.
};

/// Gives the workloads equal shares of `seconds` in short turns, and each at least three turns.
///
/// The calls are cut into segments of about a millisecond. Timing::least adds up each segment's least time, so it
/// covers every state, yet an interruption spoils only one sample of one segment.
/// The times are wall times: on a virtual machine, a thread's processor time can read far too low.
std::vector<Timing> time_interleaved(const std::vector<Workload>& workloads, double seconds);

/// Seconds on a steady clock.
double now();

/// The most resident memory that this process has had, in bytes. NaN if the system does not say.
double peak_memory();

} // namespace kjit::timing
