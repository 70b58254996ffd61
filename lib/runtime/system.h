#pragma once

#include "lowering/lower.h"

#include <kjit/mechanism.h>

namespace kjit::runtime {

/// The equations that the options ask for. Throws if the dependent species is unknown.
lowering::System choose_system(const Mechanism& mechanism, const Options& options);

} // namespace kjit::runtime
