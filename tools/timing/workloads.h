// What `kjit bench` times.
#pragma once

#include "tools/timing/arrays.h"
#include "tools/timing/timer.h"

#include <kjit/kernel.h>

#include <cstddef>
#include <vector>

namespace kjit::timing {

/// Ways to fill memory. Which is fastest depends on the processor.
enum class Stores { Plain, NonTemporal, Memset };

/// Makes workloads over one sample. With several threads, each thread gets as many states as one alone would:
/// batches go through Kernel::evaluate_parallel, and the other workloads run once on each thread.
class Workloads {
public:
    Workloads(Sample sample, unsigned threads);

    [[nodiscard]] Workload one_state_a_call(const Kernel& kernel, Function function) const;
    /// The whole sample in one call.
    [[nodiscard]] Workload one_batch(const Kernel& kernel, Function function, Layout layout) const;
    /// Batches of `batch` states a thread that all write to the same buffer. If 0, as many as the cache holds.
    [[nodiscard]] Workload reused_buffer(const Kernel& kernel, Function function, Layout layout,
                                         std::size_t batch) const;
    [[nodiscard]] Workload forward_differences(const Kernel& kernel) const;

    /// Room for a whole number of dense Jacobians, far larger than the caches.
    [[nodiscard]] Array make_stream_buffer(const Kernel& kernel) const;
    /// One call that fills such a buffer with Jacobians.
    [[nodiscard]] Workload stream(const Kernel& kernel, Layout layout, const Array& buffer) const;
    /// Fills it with a constant.
    [[nodiscard]] Workload store_only(Stores stores, const Array& buffer) const;

    // These two show that the workloads do the work that they are named for. Each gives the largest difference from
    // the results of one state a call, over the first few states, as a fraction of their largest result. Each
    // state's own would be no scale, since source terms vanish at equilibrium.

    [[nodiscard]] double batch_difference(const Kernel& kernel, Function function, Layout layout) const;
    [[nodiscard]] double forward_difference_error(const Kernel& kernel) const;

private:
    [[nodiscard]] Workload batches(const Kernel& kernel, Function function, const Arrangement& arrangement,
                                   std::size_t calls, const Array& output) const;
    [[nodiscard]] std::size_t cached_batch(const Kernel& kernel, Function function) const;
    [[nodiscard]] double difference(const Kernel& kernel, Function function, const Arrangement& arrangement,
                                    const Array& output) const;

    Sample m_sample;
    unsigned m_threads;
};

} // namespace kjit::timing
