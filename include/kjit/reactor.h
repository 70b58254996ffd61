// Advances chemistry in time with CVODE. This is the optional library kjit_reactors.
#pragma once

#include <kjit/kernel.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace kjit {

/// How the linear systems of Newton's method are solved.
enum class LinearSolver {
    Automatic, ///< Sparse for a large mechanism if the kernel allows it, else dense.
    Dense,     ///< Needs Function::Jacobian or Function::SparseJacobian.
    Sparse,    ///< Needs Function::SparseJacobian.
};

struct IntegratorOptions {
    double relative_tolerance = 1e-8;
    double absolute_tolerance = 1e-14;
    /// A cell that needs more internal steps than this in one call fails.
    std::size_t max_steps = 100000;
    LinearSolver linear_solver = LinearSolver::Automatic;
};

/// Many states in the caller's memory, which are advanced in place.
struct Cells {
    std::size_t count = 0;
    const double* parameter = nullptr; ///< The pressure or density of each cell, as for the kernel.
    double* states = nullptr;          ///< [T, Y of every species but the dependent one] for each cell.
    Layout layout = Layout::StateMajor;
    std::size_t pitch = 0; ///< For Layout::VariableMajor; `count` if 0.
};

struct CellFailure {
    std::size_t cell = 0;
    std::string message{};
};

/// Integrates dy/dt = Function::SourceTerms, so the kernel decides between constant pressure and constant volume.
/// Immutable, cheap to copy, and safe to share among threads. A cell's result depends on that cell alone.
class KJIT_API Integrator {
public:
    /// Receives a time in s, the state then, and its derivative in time. Returns whether to go on.
    using Observer = std::function<bool(double time, std::span<const double> state, std::span<const double> rate)>;

    /// The kernel needs Function::SourceTerms and a Jacobian; Function::SparseJacobian suits every size.
    /// A PTX kernel works, but slowly: each evaluation is one state's round trip to the device.
    explicit Integrator(const Kernel& kernel, const IntegratorOptions& options = {});

    /// Advances one state by `duration` seconds. On failure it throws Error and leaves the state as it was.
    /// An observer is called at time 0 and after every internal step; if it stops, `state` is the last it saw.
    void advance(double duration, double parameter, double* state, const Observer& observer = {}) const;

    /// Advances every cell on OpenMP threads: as many as OpenMP's default if 0.
    /// Returns the cells that failed, in order. Those are left as they were, and the others go on.
    [[nodiscard]] std::vector<CellFailure> advance(double duration, const Cells& cells, unsigned threads = 1) const;

    [[nodiscard]] const Kernel& kernel() const;
    /// The one in use: never LinearSolver::Automatic.
    [[nodiscard]] LinearSolver linear_solver() const;

private:
    class Impl;
    std::shared_ptr<Impl> m_impl;
};

} // namespace kjit
