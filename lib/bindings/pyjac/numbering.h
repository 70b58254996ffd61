// How pyJac numbers species and reactions.
#pragma once

#include "mechanism/model.h"

#include <cstddef>
#include <vector>

namespace kjit::pyjac {

/// Each list holds places in the mechanism, in the order of one of pyJac's arrays.
struct Numbering {
    Numbering(const model::Mechanism& mechanism, std::size_t last_species);

    std::vector<std::size_t> species{};    ///< File order, with the dependent one moved to the end.
    std::vector<std::size_t> reversible{}; ///< The reactions in `rev_rxn_rates`.
    std::vector<std::size_t> modified{};   ///< The reactions in `pres_mod`.
};

/// Whether a reaction has an entry in `pres_mod`. To pyJac, the collider of H + O2 + AR is just a reactant.
bool has_pressure_modifier(const model::Reaction& reaction);

} // namespace kjit::pyjac
