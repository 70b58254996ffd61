#pragma once

#include <sundials/sundials_nvector.h>

#include <cstddef>

namespace kjit::reactors {

/// A serial N_Vector whose frequent operations are vectorised for this processor. Its clones inherit them.
/// SUNDIALS' own are scalar, and Debian builds them without optimisation: they would cost more than the chemistry.
/// Null if memory runs out.
N_Vector make_vector(std::size_t size, SUNContext context);

} // namespace kjit::reactors
