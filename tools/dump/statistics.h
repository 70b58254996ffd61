#pragma once

#include "runtime/recipe.h"

namespace kjit::dump {

/// Compiles the recipe's first function on one thread, for batches or for a `single` state, and reports on it.
std::string statistics(const runtime::Recipe& recipe, bool single);

} // namespace kjit::dump
