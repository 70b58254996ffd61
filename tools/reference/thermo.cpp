#include "tools/reference/chemistry.h"

#include <array>

namespace kjit::reference {
namespace {

constexpr Real gas_constant = model::gas_constant;

/// The powers of a temperature from -2 to 5, and its logarithm.
class Powers {
public:
    explicit Powers(const Dual& t) : m_log(reference::log(t)) {
        for (int n = lowest; n <= highest; ++n) {
            m_powers[n - lowest] = pow(t, n);
        }
    }

    const Dual& operator()(int n) const { return m_powers[n - lowest]; }
    [[nodiscard]] const Dual& log() const { return m_log; }

private:
    static constexpr int lowest = -2;
    static constexpr int highest = 5;
    std::array<Dual, highest - lowest + 1> m_powers;
    Dual m_log;
};

/// Every model is cp = sum of a[i] t^(first + i), with h the integral of cp dt and s that of cp/t dt.
SpeciesThermo integrate(const Powers& t, int first, const double* a, int count, Real h0, Real s0) {
    SpeciesThermo result{.cp = 0, .h = h0, .s = s0};
    for (int i = 0; i < count; ++i) {
        const int n = first + i;
        const Real coefficient = a[i];
        result.cp = result.cp + coefficient * t(n);
        result.h = result.h + (n == -1 ? coefficient * t.log() : coefficient / (n + 1) * t(n + 1));
        result.s = result.s + (n == 0 ? coefficient * t.log() : coefficient / n * t(n));
    }
    return result;
}

template <typename Model>
const auto& range_at(const Model& model, Real temperature, bool bound_is_upper) {
    std::size_t i = 0;
    while (i + 1 < model.ranges.size() &&
           (bound_is_upper ? temperature >= model.bounds[i + 1] : temperature > model.bounds[i + 1])) {
        ++i;
    }
    return model.ranges[i];
}

class Evaluator {
public:
    explicit Evaluator(const Dual& temperature)
        : m_temperature(temperature.value()), m_kelvin(temperature), m_kilokelvin(temperature / 1000) {}

    SpeciesThermo operator()(const model::Nasa7& model) const {
        const auto& a = range_at(model, m_temperature, false);
        return integrate(m_kelvin, 0, a.data(), 5, a[5], a[6]);
    }

    SpeciesThermo operator()(const model::Nasa9& model) const {
        const auto& a = range_at(model, m_temperature, true);
        return integrate(m_kelvin, -2, a.data(), 7, a[7], a[8]);
    }

    /// cp = A + B t + C t^2 + D t^3 + E/t^2 in J/mol/K, and h in kJ/mol.
    SpeciesThermo operator()(const model::Shomate& model) const {
        const auto& [a, b, c, d, e, f, g] = range_at(model, m_temperature, false);
        const std::array<double, 6> ascending{e, 0, a, b, c, d};
        const SpeciesThermo nist = integrate(m_kilokelvin, -2, ascending.data(), 6, f, g);
        return {nist.cp * (1e3L / gas_constant), nist.h * (1e6L / gas_constant), nist.s * (1e3L / gas_constant)};
    }

    SpeciesThermo operator()(const model::ConstantCp& model) const {
        const Dual h = model.h0 + model.cp0 * (m_kelvin(1) - model.t0);
        const Dual s = model.s0 + model.cp0 * (m_kelvin.log() - log(Dual(model.t0)));
        return {model.cp0 / gas_constant, h / gas_constant, s / gas_constant};
    }

private:
    Real m_temperature;
    Powers m_kelvin;
    Powers m_kilokelvin;
};

} // namespace

std::vector<SpeciesThermo> species_thermo(const model::Mechanism& mechanism, const Dual& temperature) {
    const Evaluator evaluator(temperature);
    std::vector<SpeciesThermo> result;
    result.reserve(mechanism.species.size());
    for (const model::Species& species : mechanism.species) {
        result.push_back(std::visit(evaluator, species.thermo));
    }
    return result;
}

} // namespace kjit::reference
