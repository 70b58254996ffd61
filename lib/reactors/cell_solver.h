#pragma once

#include <kjit/reactor.h>

#include <memory>

namespace kjit::reactors {

/// One CVODE instance with its linear algebra, for one thread at a time.
class CellSolver {
public:
    virtual ~CellSolver() = default;

    /// As Integrator::advance, for a state whose entries lie `stride` apart. The duration is not negative.
    virtual void advance(double duration, double parameter, double* state, std::size_t stride,
                         const Integrator::Observer& observer) = 0;
};

/// The options name the linear solver. The kernel must outlive the result.
std::unique_ptr<CellSolver> make_cell_solver(const Kernel& kernel, const IntegratorOptions& options);

} // namespace kjit::reactors
