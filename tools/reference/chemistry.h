// Thermo models and rate forms as the textbooks write them. Nothing here is shared with the compiler.
#pragma once

#include "mechanism/model.h"
#include "tools/reference/dual.h"

#include <vector>

namespace kjit::reference {

/// Per kmol, at the reference pressure, and divided by R: cp/R, h/R in K, and s/R.
struct SpeciesThermo {
    Dual cp{};
    Dual h{};
    Dual s{};
};

std::vector<SpeciesThermo> species_thermo(const model::Mechanism& mechanism, const Dual& temperature);

struct Gas {
    Dual temperature{};
    Dual pressure{};
    Dual total_concentration{};
    std::vector<Dual> concentrations{};
    std::vector<SpeciesThermo> thermo{};
};

/// A PLOG rate has a kink at each node. This picks the derivative for a pressure within rounding of one.
enum class Side { Above, Below };

struct Progress {
    Dual forward{};
    Dual reverse{};
    Dual pressure_factor = 1;
};

struct Rates {
    std::vector<Progress> reactions{};
    std::vector<Dual> production{};
    bool on_kink = false; ///< Whether the other Side would give other derivatives.
};

Rates reaction_rates(const model::Mechanism& mechanism, const Gas& gas, Side side);

} // namespace kjit::reference
