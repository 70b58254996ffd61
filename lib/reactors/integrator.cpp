#include <kjit/reactor.h>

#include "reactors/cell_solver.h"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <exception>
#include <mutex>

namespace kjit {
namespace {

/// The number of variables from which sparse LU is the faster.
constexpr std::size_t sparse_from = 30;

IntegratorOptions resolve(const Kernel& kernel, IntegratorOptions options) {
    const bool has_sparse = kernel.has(Function::SparseJacobian);
    if (!kernel.has(Function::SourceTerms) || !(has_sparse || kernel.has(Function::Jacobian))) {
        throw Error("an integrator needs a kernel with the functions rhs and sparse-jacobian (or jacobian)");
    }
    if (options.linear_solver == LinearSolver::Sparse && !has_sparse) {
        throw Error("the sparse linear solver needs a kernel with the function sparse-jacobian");
    }
    for (const double tolerance : {options.relative_tolerance, options.absolute_tolerance}) {
        if (!std::isfinite(tolerance) || tolerance <= 0) {
            throw Error("an integrator's tolerances must be positive numbers");
        }
    }
    if (options.max_steps == 0) {
        throw Error("an integrator's limit on steps must be at least 1");
    }
    if (options.linear_solver == LinearSolver::Automatic) {
        const bool large = kernel.input_size(Function::SourceTerms) >= sparse_from;
        options.linear_solver = large && has_sparse ? LinearSolver::Sparse : LinearSolver::Dense;
    }
    return options;
}

void check_duration(double duration) {
    if (!std::isfinite(duration) || duration < 0) {
        throw Error("the duration to advance by must be finite and not negative");
    }
}

/// Every layout is a sequence of blocks of cells, within which a cell's entries lie `width` apart.
std::size_t block_width(const Cells& cells, const Kernel& kernel) {
    switch (cells.layout) {
    case Layout::StateMajor:
        return 1;
    case Layout::Blocked:
        return kernel.lanes();
    case Layout::VariableMajor:
        if (cells.pitch != 0 && cells.pitch < cells.count) {
            throw Error("the pitch is less than the number of cells");
        }
        return std::max(cells.pitch, cells.count);
    }
    throw Error("unknown layout");
}

} // namespace

/// Keeps the solvers that no thread is using, so that a later call need not make one.
class Integrator::Impl {
public:
    Impl(const Kernel& kernel, const IntegratorOptions& options) : kernel(kernel), options(resolve(kernel, options)) {}

    /// The use of one solver for a scope.
    class Loan {
    public:
        explicit Loan(Impl& owner) : m_owner(owner), m_solver(owner.take()) {}
        ~Loan() {
            const std::scoped_lock lock(m_owner.m_mutex);
            m_owner.m_idle.push_back(std::move(m_solver));
        }
        Loan(const Loan&) = delete;
        Loan& operator=(const Loan&) = delete;

        reactors::CellSolver* operator->() const { return m_solver.get(); }

    private:
        Impl& m_owner;
        std::unique_ptr<reactors::CellSolver> m_solver;
    };

    const Kernel kernel;
    const IntegratorOptions options;

private:
    std::unique_ptr<reactors::CellSolver> take() {
        const std::scoped_lock lock(m_mutex);
        if (m_idle.empty()) {
            m_idle.reserve(++m_made); // So that giving a solver back cannot throw.
            return reactors::make_cell_solver(kernel, options);
        }
        auto solver = std::move(m_idle.back());
        m_idle.pop_back();
        return solver;
    }

    std::mutex m_mutex;
    std::size_t m_made = 0;
    std::vector<std::unique_ptr<reactors::CellSolver>> m_idle;
};

Integrator::Integrator(const Kernel& kernel, const IntegratorOptions& options)
    : m_impl(std::make_shared<Impl>(kernel, options)) {
    // A kernel that cannot run at all, such as PTX without a device, is refused here and not cell by cell.
    std::vector<double> state(kernel.input_size(Function::SourceTerms));
    std::vector<double> rate(state.size());
    state[0] = 1000.0;
    kernel.evaluate(Function::SourceTerms, kernel.reactor() == Reactor::ConstantPressure ? 1e5 : 1.0, state.data(),
                    rate.data());
}

void Integrator::advance(double duration, double parameter, double* state, const Observer& observer) const {
    check_duration(duration);
    if (state == nullptr) {
        throw Error("the state to advance is null");
    }
    const Impl::Loan solver(*m_impl);
    solver->advance(duration, parameter, state, 1, observer);
}

std::vector<CellFailure> Integrator::advance(double duration, const Cells& cells, unsigned threads) const {
    check_duration(duration);
    if (cells.count == 0) {
        return {};
    }
    if (cells.parameter == nullptr || cells.states == nullptr) {
        throw Error("the cells' parameters or states are null");
    }
    const std::size_t size = kernel().input_size(Function::SourceTerms);
    const std::size_t width = block_width(cells, kernel());

    std::vector<CellFailure> failures;
    std::exception_ptr exception;
    std::mutex mutex;
    std::atomic<std::size_t> next = 0; // Cells differ greatly in cost, so they are handed out one at a time.
    const auto work = [&] {
        const Impl::Loan solver(*m_impl);
        for (std::size_t cell = next++; cell < cells.count; cell = next++) {
            double* state = cells.states + cell / width * width * size + cell % width;
            try {
                solver->advance(duration, cells.parameter[cell], state, width, {});
            } catch (const Error& error) {
                const std::scoped_lock lock(mutex);
                failures.push_back({cell, error.what()});
            }
        }
    };

    const std::size_t team = std::min<std::size_t>(threads != 0 ? threads : omp_get_max_threads(), cells.count);
#pragma omp parallel num_threads(team) if (team > 1)
    {
        try {
            work();
        } catch (...) {
            const std::scoped_lock lock(mutex);
            exception = std::current_exception();
        }
    }
    if (exception) {
        std::rethrow_exception(exception);
    }
    std::ranges::sort(failures, {}, &CellFailure::cell);
    return failures;
}

const Kernel& Integrator::kernel() const {
    return m_impl->kernel;
}

LinearSolver Integrator::linear_solver() const {
    return m_impl->options.linear_solver;
}

} // namespace kjit
