#pragma once

#include "ir/program.h"

namespace kjit::ir {

/// Throws std::logic_error, naming the broken rule, unless the program is well formed.
void verify(const Program& program);

} // namespace kjit::ir
