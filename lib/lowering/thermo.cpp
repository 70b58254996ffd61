#include "lowering/thermo.h"

#include <cmath>
#include <numbers>

namespace kjit::lowering {

Temperature::Temperature(Expr kelvin)
    : group(kelvin.graph->new_group()), value(kelvin), inverse(keep(1 / kelvin, group)),
      log(keep(ir::log(kelvin), group)), log2(keep(log * std::numbers::log2e, group)) {}

Thermo::Thermo(const model::Mechanism& mechanism, Expr kelvin)
    : m_mechanism(mechanism), m_temperature(kelvin),
      m_basis(kelvin, m_temperature.inverse, m_temperature.log, kelvin.literal(0), kelvin.literal(1)),
      m_log_molar_volume(
          keep(m_temperature.log + std::log(model::gas_constant / model::one_atmosphere), m_temperature.group)) {
    for (auto* terms : {&m_basis.cp, &m_basis.h, &m_basis.s, &m_basis.g}) {
        for (Expr& term : *terms) {
            term = keep(term, m_temperature.group);
        }
    }
    for (const model::Species& species : mechanism.species) {
        m_polynomials.push_back(to_polynomials(species.thermo, mechanism.reference_pressure));
        m_groups.push_back(kelvin.graph->new_group());
    }
}

Expr Thermo::evaluate(std::size_t species, const Basis<Expr>::Terms& terms) const {
    const Polynomials& polynomials = m_polynomials[species];
    const Expr t = m_temperature.value;
    Expr total = t.literal(0);
    for (std::size_t i = coefficient_count; i-- > (polynomials.has_inverse_powers ? 0 : inverse_coefficients);) {
        const auto in_range = [&](std::size_t range) {
            return t.datum(polynomials.ranges[range][i], 1 + range * coefficient_count + i);
        };
        Expr coefficient = in_range(0);
        for (std::size_t join = 0; join < polynomials.joins.size(); ++join) {
            coefficient = if_less(t.datum(polynomials.joins[join]), t, in_range(join + 1), coefficient);
        }
        total = total + coefficient * terms[i];
    }
    return total;
}

Expr Thermo::per_kg(std::size_t species, Expr over_r) const {
    return keep(over_r.datum(model::gas_constant / m_mechanism.species[species].weight) * over_r, m_groups[species]);
}

Expr Thermo::cp(std::size_t species) const {
    return per_kg(species, evaluate(species, m_basis.cp));
}

Expr Thermo::cv(std::size_t species) const {
    return per_kg(species, evaluate(species, m_basis.cp) - 1);
}

Expr Thermo::enthalpy(std::size_t species) const {
    return per_kg(species, evaluate(species, m_basis.h));
}

Expr Thermo::energy(std::size_t species) const {
    return per_kg(species, evaluate(species, m_basis.h) - m_temperature.value);
}

Expr Thermo::entropy(std::size_t species) const {
    return per_kg(species, evaluate(species, m_basis.s));
}

Expr Thermo::potential(std::size_t species, double offset, double slope) const {
    const Expr t = m_temperature.value;
    const Expr shift = m_log_molar_volume - t.datum(offset) - t.datum(slope) * m_temperature.inverse;
    return keep(evaluate(species, m_basis.g) + shift, m_groups[species]);
}

} // namespace kjit::lowering
