// One function of a mechanism in the IR interpreter, for checking compiled code.
#pragma once

#include <kjit/mechanism.h>
#include <kjit/options.h>

#include <memory>

namespace kjit::ir {
struct Program;
}

namespace kjit::runtime {

class InterpretedFunction {
public:
    /// Of the options, only those that define the equations count.
    InterpretedFunction(const Mechanism& mechanism, Function function, const Options& options = {});

    [[nodiscard]] std::size_t input_size() const;
    [[nodiscard]] std::size_t output_size() const;

    /// As Kernel::evaluate.
    void evaluate(double parameter, const double* input, double* output, const double* direction = nullptr) const;

    /// The dense, column-major derivative of the output with respect to the input, by forward-mode automatic
    /// differentiation in double precision. It uses nothing of the passes that make Jacobians.
    void differentiate(double parameter, const double* input, double* jacobian) const;

private:
    std::shared_ptr<const ir::Program> m_program;
};

} // namespace kjit::runtime
