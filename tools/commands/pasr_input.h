#pragma once

#include "reactors/pasr.h"

#include <string>

namespace kjit::cli {

/// Reads a PaSR input file in pyJac's format, whose pressure is in atm. Errors name the file and the line.
reactors::PasrCase read_pasr_input(const std::string& path, const Mechanism& mechanism);

} // namespace kjit::cli
