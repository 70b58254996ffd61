#pragma once

#include "runtime/image.h"
#include "runtime/recipe.h"

namespace kjit::runtime {

/// Lowers, optimises and compiles every function of a recipe. `threads` is as Options::compile_threads.
Image build_image(const Recipe& recipe, unsigned threads);

} // namespace kjit::runtime
