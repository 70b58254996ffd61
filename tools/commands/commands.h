// The commands of the kjit program.
#pragma once

#include "tools/cli/program.h"

#include <memory>

namespace kjit::cli {

// Mechanisms

// Kernels

// Reactors

// Timing and other programs

} // namespace kjit::cli
