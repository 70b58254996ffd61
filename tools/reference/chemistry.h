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

/// Amounts and rates are per kg. The density then drops out of a first-order reaction, where it would otherwise
/// enter the derivatives twice and cancel only to rounding.
struct Gas {
    Dual temperature{};
    Dual pressure{};
    Dual total_concentration{};
    Dual density = 1;
    std::vector<Dual> amounts{}; // kmol/kg
    std::vector<SpeciesThermo> thermo{};

    [[nodiscard]] Dual concentration(std::size_t species) const { return density * amounts[species]; }
};

/// A PLOG rate has a kink at each node. This picks the derivative for a pressure within rounding of one.
enum class Side { Above, Below };

struct Progress {
    Dual forward{};
    Dual reverse{};
    Dual pressure_factor = 1;
};

/// In kmol/kg/s.
struct Rates {
    std::vector<Progress> reactions{};
    std::vector<Dual> production{};
    bool on_kink = false; ///< Whether the other Side would give other derivatives.
};

Rates reaction_rates(const model::Mechanism& mechanism, const Gas& gas, Side side);

} // namespace kjit::reference
