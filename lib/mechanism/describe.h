// The model in words.
#pragma once

#include "mechanism/model.h"

#include <string>
#include <string_view>

namespace kjit::model {

/// In Cantera's spelling, such as "2 OH (+M) <=> H2O2 (+M)".
std::string equation(const Mechanism& mechanism, const Reaction& reaction);

/// A name for the reaction's rate form, such as "three-body" or "Troe falloff".
std::string rate_form(const Reaction& reaction);

/// The name of the model in Cantera's YAML.
std::string_view thermo_model(const Thermo& thermo);

/// 32 hexadecimal digits that cover the elements, species and reactions, and not their places in a file.
std::string fingerprint(const Mechanism& mechanism);

} // namespace kjit::model
