// Atomic and molecular weights.
#pragma once

#include "mechanism/model.h"

#include <optional>
#include <string_view>

namespace kjit::model {

/// The symbol of the electron, whose count in a species is minus the charge.
inline constexpr std::string_view electron = "E";

/// In kg/kmol, for a symbol spelled as in the periodic table. Elements without a stable isotope have none.
std::optional<double> standard_weight(std::string_view symbol);

/// Gives each species a count for every element, and its weight.
void weigh_species(Mechanism& mechanism);

} // namespace kjit::model
