// The commands of the kjit program.
#pragma once

#include "tools/cli/program.h"

#include <memory>

namespace kjit::cli {

// Mechanisms
std::unique_ptr<Command> make_info();
std::unique_ptr<Command> make_convert();

// Kernels

// Reactors

// Timing and other programs

} // namespace kjit::cli
