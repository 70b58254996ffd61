// 1/Kc as a product of exponentials that belong to species, not one a reaction.
#pragma once

#include "lowering/thermo.h"

namespace kjit::lowering {

class Equilibrium {
public:
    Equilibrium(const model::Mechanism& mechanism, const Thermo& thermo);

    /// Stored: what one molecule of a product or reactant contributes to 1/Kc.
    Expr factor(std::size_t species, bool is_product);

    /// Whether the product is 1/Kc, and all its parts stay in range when multiplied by `scale`.
    [[nodiscard]] bool product_is_safe(const model::Reaction& reaction, double scale) const;

    /// Stored: -ln Kc, for any reaction.
    Expr log_inverse_constant(const model::Reaction& reaction);

private:
    /// The share of the elements, offset + slope/T, is taken out of each potential to keep it small.
    struct Species {
        double offset = 0;
        double slope = 0;
        double lowest = 0; // Bounds of what remains, over the supported temperatures; they include 0.
        double highest = 0;
        Expr potential{};
    };

    Expr potential(std::size_t species);

    const model::Mechanism& m_mechanism;
    const Thermo& m_thermo;
    std::vector<Species> m_species;
};

/// The coefficient of each species that a reaction changes: positive for a product.
std::vector<model::Term> net_coefficients(const model::Reaction& reaction);

} // namespace kjit::lowering
