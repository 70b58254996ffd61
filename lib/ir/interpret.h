// Runs programs without compiling them: slow, plain, and the measure of what each pass must preserve.
#pragma once

#include "ir/program.h"

namespace kjit::ir {

struct Arguments {
    double parameter = 0;
    const double* state = nullptr;
    const double* direction = nullptr;
};

/// The caller's output array, at any stage. While a derivative is only requested, these are the values themselves.
std::vector<double> interpret(const Program& program, const Arguments& arguments);

/// The column-major derivative of the outputs with respect to the state, by forward-mode automatic
/// differentiation of each operation. For a program that is not yet rerolled, and not iterated.
std::vector<double> interpret_derivative(const Program& program, const Arguments& arguments);

} // namespace kjit::ir
