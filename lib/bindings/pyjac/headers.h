// The C headers, under pyJac's names.
#pragma once

#include "bindings/pyjac/generate.h"
#include "bindings/pyjac/numbering.h"

namespace kjit::pyjac {

std::vector<File> make_headers(const Mechanism& mechanism, const Numbering& numbering, const Settings& settings);

} // namespace kjit::pyjac
