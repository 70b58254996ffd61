#include "lowering/equilibrium.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kjit::lowering {
namespace {

// Results are promised from 200 to 6000 K. The bounds are taken a little wider.
constexpr double coldest = 180;
constexpr double hottest = 6500;
constexpr int samples = 32;
/// Of the 709 that a double allows, this leaves room for concentrations, enthalpies and derivatives.
constexpr double largest_exponent = 560;

double full_potential(const Polynomials& polynomials, double temperature) {
    return gibbs(polynomials, temperature) + std::log(model::gas_constant * temperature / model::one_atmosphere);
}

/// Each species' share of the element potentials that best fit all potentials at one temperature.
/// Any element potentials give the same Kc, so a few Gauss-Seidel sweeps are enough.
std::vector<double> element_shares(const model::Mechanism& mechanism, const Thermo& thermo, double temperature) {
    constexpr int sweeps = 30;
    const std::size_t count = mechanism.species.size();
    std::vector<double> residuals(count);
    std::ranges::transform(thermo.polynomials(), residuals.begin(),
                           [&](const Polynomials& polynomials) { return full_potential(polynomials, temperature); });
    std::vector<double> potentials(mechanism.elements.size());
    for (int sweep = 0; sweep < sweeps; ++sweep) {
        for (std::size_t e = 0; e < potentials.size(); ++e) {
            double projection = 0;
            double norm = 0;
            for (std::size_t k = 0; k < count; ++k) {
                projection += mechanism.species[k].atoms[e] * residuals[k];
                norm += mechanism.species[k].atoms[e] * mechanism.species[k].atoms[e];
            }
            const double step = norm > 0 ? projection / norm : 0;
            potentials[e] += step;
            for (std::size_t k = 0; k < count; ++k) {
                residuals[k] -= step * mechanism.species[k].atoms[e];
            }
        }
    }
    std::vector<double> shares(count);
    std::ranges::transform(mechanism.species, shares.begin(), [&](const model::Species& species) {
        return std::inner_product(potentials.begin(), potentials.end(), species.atoms.begin(), 0.0);
    });
    return shares;
}

bool is_balanced(const model::Mechanism& mechanism, const model::Reaction& reaction) {
    const auto atoms = [&](const std::vector<model::Term>& side, std::size_t element) {
        double total = 0;
        for (const model::Term& term : side) {
            total += term.value * mechanism.species[term.species].atoms[element];
        }
        return total;
    };
    for (std::size_t e = 0; e < mechanism.elements.size(); ++e) {
        if (atoms(reaction.reactants, e) != atoms(reaction.products, e)) {
            return false;
        }
    }
    return true;
}

} // namespace

Equilibrium::Equilibrium(const model::Mechanism& mechanism, const Thermo& thermo)
    : m_mechanism(mechanism), m_thermo(thermo), m_species(mechanism.species.size()) {
    constexpr double warm = 2000; // Few fits are extrapolated here.
    const std::vector<double> cold_shares = element_shares(mechanism, thermo, coldest);
    const std::vector<double> warm_shares = element_shares(mechanism, thermo, warm);
    for (std::size_t k = 0; k < m_species.size(); ++k) {
        m_species[k].slope = (cold_shares[k] - warm_shares[k]) / (1 / coldest - 1 / warm);
        m_species[k].offset = warm_shares[k] - m_species[k].slope / warm;
    }
    for (int sample = 0; sample <= samples; ++sample) {
        const double t = coldest * std::pow(hottest / coldest, static_cast<double>(sample) / samples);
        for (std::size_t k = 0; k < m_species.size(); ++k) {
            Species& species = m_species[k];
            const double rest = full_potential(thermo.polynomials()[k], t) - species.offset - species.slope / t;
            species.lowest = std::min(species.lowest, rest);
            species.highest = std::max(species.highest, rest);
        }
    }
}

Expr Equilibrium::potential(std::size_t species) {
    Species& entry = m_species[species];
    if (!entry.potential) {
        entry.potential = m_thermo.potential(species, entry.offset, entry.slope);
    }
    return entry.potential;
}

Expr Equilibrium::factor(std::size_t species, bool is_product) {
    if (is_product) {
        return exponential(1, potential(species));
    }
    // A reciprocal is the cheaper, but its derivative holds its square.
    const bool is_moderate = 2 * std::max(m_species[species].highest, -m_species[species].lowest) < largest_exponent;
    return is_moderate ? keep(1 / factor(species, true)) : exponential(-1, potential(species));
}

bool Equilibrium::product_is_safe(const model::Reaction& reaction, double scale) const {
    double upward = 0;
    double downward = 0;
    for (const bool is_product : {false, true}) {
        for (const model::Term& term : is_product ? reaction.products : reaction.reactants) {
            const Species& species = m_species[term.species];
            upward += term.value * (is_product ? species.highest : -species.lowest);
            downward += term.value * (is_product ? -species.lowest : species.highest);
        }
    }
    const double room = largest_exponent - (scale == 0 ? 0 : std::abs(std::log(std::abs(scale))));
    return std::max(upward, downward) < room && is_balanced(m_mechanism, reaction);
}

Expr Equilibrium::log_inverse_constant(const model::Reaction& reaction) {
    const Expr inverse_temperature = m_thermo.temperature().inverse;
    ir::Total total(*inverse_temperature.graph);
    const bool shares_cancel = is_balanced(m_mechanism, reaction);
    for (const auto& [species, coefficient] : net_coefficients(reaction)) {
        total.add(coefficient, potential(species));
        if (!shares_cancel) {
            total.add(coefficient * m_species[species].offset);
            total.add(coefficient * m_species[species].slope, inverse_temperature);
        }
    }
    return total.sum();
}

std::vector<model::Term> net_coefficients(const model::Reaction& reaction) {
    std::vector<model::Term> net = reaction.products;
    for (const model::Term& reactant : reaction.reactants) {
        const auto both = std::ranges::find(net, reactant.species, &model::Term::species);
        if (both != net.end()) {
            both->value -= reactant.value;
        } else {
            net.push_back({reactant.species, -reactant.value});
        }
    }
    std::erase_if(net, [](const model::Term& term) { return term.value == 0; });
    return net;
}

} // namespace kjit::lowering
