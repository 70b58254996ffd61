// The Jacobian that a solver would make without an exact one.
#pragma once

#include <kjit/kernel.h>

#include <cstddef>

namespace kjit::timing {

/// Doubles of work space that each state of a batch needs, for states of `size` elements.
constexpr std::size_t forward_difference_work(std::size_t size) {
    return 2 * size + 1;
}

/// Fills the output of a variable-major batch as Function::Jacobian does, from N + 1 batched calls of the source
/// terms. The batch's pitch must be its count. Each call writes straight into its column, and every vector is full.
void forward_difference(const Kernel& kernel, const Batch& batch, double* work);

} // namespace kjit::timing
