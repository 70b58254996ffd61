#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <map>
#include <mutex>

namespace kjit::runtime {

/// Runs tasks, which may add more, on threads that last only as long as run().
/// OpenMP's would outlive the call, which breaks a host that forks afterwards.
class TaskPool {
public:
    /// Higher priorities start first.
    void add(std::size_t priority, std::function<void()> task);

    /// Returns when all tasks are done, or throws what the first to fail threw.
    /// With 0 threads it takes one for each processor that the process may use, up to 8.
    void run(unsigned threads);

private:
    void work();

    std::mutex m_mutex;
    std::condition_variable m_changed;
    std::multimap<std::size_t, std::function<void()>, std::greater<>> m_waiting;
    std::size_t m_running = 0;
    std::exception_ptr m_failure;
};

} // namespace kjit::runtime
