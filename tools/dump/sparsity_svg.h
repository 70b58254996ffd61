#pragma once

#include <kjit/sparsity.h>

#include <string>

namespace kjit::dump {

/// A picture of A, with U beside it and V^T below. The rows are named like the last columns.
std::string sparsity_svg(const Sparsity& pattern, const std::vector<std::string>& column_names);

} // namespace kjit::dump
