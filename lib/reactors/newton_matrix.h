#pragma once

#include <kjit/reactor.h>

#include <memory>

namespace kjit::reactors {

/// The matrix I - gamma J of an implicit step, in factored form. Nothing carries over from one factor() to the next.
class NewtonMatrix {
public:
    virtual ~NewtonMatrix() = default;

    /// Evaluates J at a state and factors. False if that breaks down, which a smaller gamma may mend.
    [[nodiscard]] virtual bool factor(double gamma, double parameter, const double* state) = 0;
    /// Replaces a right-hand side with the solution.
    virtual void solve(double* x) = 0;
};

/// `solver` is Dense or Sparse. The kernel must outlive the result.
std::unique_ptr<NewtonMatrix> make_newton_matrix(const Kernel& kernel, LinearSolver solver);

} // namespace kjit::reactors
