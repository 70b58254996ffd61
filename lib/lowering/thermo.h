// Functions of temperature alone.
#pragma once

#include "ir/expr.h"
#include "lowering/polynomials.h"

#include <numbers>

namespace kjit::lowering {

using ir::Expr;

/// Stored: exp(scale * x) for a stored x. The scale has been rounded already, so a change of base costs no accuracy.
inline Expr exponential(double scale, Expr x) {
    return keep(exp2(x.datum(scale * std::numbers::log2e) * x));
}

/// Stored once, for all species and reactions.
struct Temperature {
    explicit Temperature(Expr kelvin);

    std::uint32_t group;
    Expr value;
    Expr inverse;
    Expr log;
    Expr log2;
};

/// The properties of one species form one block, which picks the coefficients of its range once.
class Thermo {
public:
    Thermo(const model::Mechanism& mechanism, Expr kelvin);

    [[nodiscard]] const Temperature& temperature() const { return m_temperature; }
    [[nodiscard]] const std::vector<Polynomials>& polynomials() const { return m_polynomials; }

    // Stored values, per kg.
    [[nodiscard]] Expr cp(std::size_t species) const;
    [[nodiscard]] Expr cv(std::size_t species) const;
    [[nodiscard]] Expr enthalpy(std::size_t species) const;
    [[nodiscard]] Expr energy(std::size_t species) const;
    [[nodiscard]] Expr entropy(std::size_t species) const;

    /// Stored: g/RT + ln(RT/p0) - offset - slope/T. Its sum over a reaction, with offsets that cancel, is -ln Kc.
    [[nodiscard]] Expr potential(std::size_t species, double offset, double slope) const;

private:
    [[nodiscard]] Expr evaluate(std::size_t species, const Basis<Expr>::Terms& terms) const;
    [[nodiscard]] Expr per_kg(std::size_t species, Expr over_r) const;

    const model::Mechanism& m_mechanism;
    Temperature m_temperature;
    Basis<Expr> m_basis;
    Expr m_log_molar_volume;
    std::vector<Polynomials> m_polynomials;
    std::vector<std::uint32_t> m_groups;
};

} // namespace kjit::lowering
