// The rate forms, as values. Their derivatives and their code follow from the passes.
#pragma once

#include "lowering/mixture.h"
#include "lowering/thermo.h"

namespace kjit::lowering {

/// k = scale * base * factor. Reactions that differ only in scale share their base.
struct Coefficient {
    double scale = 1;
    Expr base{};   ///< Stored.
    Expr factor{}; ///< Stored: [M] or the falloff factor. Unset if there is none.
};

/// The forward rate coefficient, with the reaction's multiplier.
Coefficient rate_coefficient(const model::Mechanism& mechanism, const model::Reaction& reaction, const Thermo& thermo,
                             const Mixture& mixture);

} // namespace kjit::lowering
