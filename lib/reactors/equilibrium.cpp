#include "reactors/equilibrium.h"

#include "mechanism/model.h" // Its constants only.
#include "reactors/dense_lu.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kjit::reactors {
namespace {

/// Minimises the Gibbs energy at a fixed temperature and pressure, by Newton's method on the element potentials pi
/// and the logarithms of the mole numbers n_k and their total n (the method of Gordon and McBride). At the minimum
///
///     g_k/RT + ln(n_k/n) + ln(p/p0) = sum_e a_ke pi_e,    sum_k a_ke n_k = b_e,    sum_k n_k = n.
///
/// The last condition is handled as one more element, of which every species has one atom and whose potential is the
/// step in ln n. Mole numbers are in kmol/kg. Each solution is the first guess of the next.
class GibbsMinimiser {
public:
    GibbsMinimiser(const Gas& gas, double pressure, std::span<const double> fractions)
        : m_gas(gas), m_pressure(pressure) {
        const Mechanism& mechanism = gas.mechanism;
        std::vector<bool> possible(gas.size(), true);
        std::vector<std::size_t> elements;
        for (std::size_t e = 0; e < mechanism.elements().size(); ++e) {
            double amount = 0;
            for (std::size_t k = 0; k < gas.size(); ++k) {
                amount += mechanism.atoms(k, e) * fractions[k] / mechanism.molecular_weights()[k];
            }
            if (amount != 0) {
                elements.push_back(e);
                m_amounts.push_back(amount);
                continue;
            }
            // This leaves the ions out of a neutral mixture too; in a flame they are traces.
            for (std::size_t k = 0; k < gas.size(); ++k) {
                possible[k] = possible[k] && mechanism.atoms(k, e) == 0;
            }
        }
        const auto count = static_cast<double>(std::count(possible.begin(), possible.end(), true));
        for (std::size_t k = 0; k < gas.size(); ++k) {
            if (possible[k]) {
                Species species{.index = k, .log_moles = m_log_total - std::log(count)};
                for (const std::size_t e : elements) {
                    species.atoms.push_back(mechanism.atoms(k, e));
                }
                species.atoms.push_back(1.0);
                m_species.push_back(std::move(species));
            }
        }
        m_potentials.resize(elements.size());
    }

    std::vector<double> mass_fractions_at(double temperature) {
        set_temperature(temperature);
        constexpr int max_iterations = 1000;
        for (int iteration = 0; iteration < max_iterations; ++iteration) {
            if (take_step(newton_step()) < 1e-11) {
                std::vector<double> moles(m_gas.size());
                for (const Species& species : m_species) {
                    moles[species.index] = std::exp(species.log_moles);
                }
                return to_mass_fractions(m_gas.mechanism, moles);
            }
        }
        throw Error("the equilibrium composition did not converge");
    }

private:
    struct Species {
        std::size_t index = 0;
        double log_moles = 0;
        double gibbs = 0; // g/RT of the pure species at the pressure.
        std::vector<double> atoms{};
    };

    void set_temperature(double temperature) {
        const std::size_t size = m_gas.size();
        std::vector<double> thermo(m_gas.kernel.output_size(Function::SpeciesThermo));
        m_gas.kernel.evaluate(Function::SpeciesThermo, 0.0, &temperature, thermo.data());
        for (Species& species : m_species) {
            const double enthalpy = thermo[2 * size + species.index];
            const double entropy = thermo[4 * size + species.index];
            const double weight = m_gas.mechanism.molecular_weights()[species.index];
            species.gibbs = (enthalpy / temperature - entropy) * weight / model::gas_constant +
                            std::log(m_pressure / model::one_atmosphere);
        }
    }

    /// By how much a species' chemical potential exceeds that of its atoms, over RT.
    [[nodiscard]] double excess(const Species& species) const {
        return species.gibbs + species.log_moles - m_log_total -
               std::inner_product(m_potentials.begin(), m_potentials.end(), species.atoms.begin(), 0.0);
    }

    /// The changes of the element potentials, and last that of ln n.
    [[nodiscard]] std::vector<double> newton_step() const {
        std::vector<double> step = m_amounts;
        step.push_back(std::exp(m_log_total));
        const std::size_t size = step.size();
        DenseLu lu(size);
        for (const Species& species : m_species) {
            const double moles = std::exp(species.log_moles);
            const double residual = moles * (excess(species) - 1.0);
            for (std::size_t i = 0; i < size; ++i) {
                step[i] += species.atoms[i] * residual;
                for (std::size_t j = 0; j < size; ++j) {
                    lu.at(i, j) += species.atoms[i] * species.atoms[j] * moles;
                }
            }
        }
        lu.at(size - 1, size - 1) -= std::exp(m_log_total);
        // Elements that occur only in a fixed ratio, as in cold stoichiometric products, make the matrix singular.
        for (std::size_t i = 0; i + 1 < size; ++i) {
            lu.at(i, i) *= 1.0 + 1e-13;
        }
        if (!lu.factor()) {
            throw Error("the equilibrium composition did not converge");
        }
        lu.solve(step.data());
        return step;
    }

    /// Returns the largest change of a mole fraction that the full step would make, to first order.
    double take_step(const std::vector<double>& step) {
        // Damping: a major species grows by at most e^2, and a trace species at most to a mole fraction of 1e-4.
        const double log_trace = std::log(1e-8);
        const double log_ceiling = std::log(1e-4);
        const double total_change = step.back();
        double damping = 1.0 / std::max(1.0, 2.5 * std::abs(total_change));
        double largest = std::abs(total_change);
        std::vector<double> changes;
        for (const Species& species : m_species) {
            const double change =
                std::inner_product(step.begin(), step.end(), species.atoms.begin(), 0.0) - excess(species);
            const double log_fraction = species.log_moles - m_log_total;
            const double room = log_fraction > log_trace ? 2.0 : log_ceiling - log_fraction;
            if (change * damping > room) {
                damping = room / change;
            }
            largest = std::max(largest, std::exp(log_fraction + std::max(change, 0.0)) * std::abs(change));
            changes.push_back(change);
        }
        for (std::size_t k = 0; k < m_species.size(); ++k) {
            m_species[k].log_moles += damping * changes[k];
        }
        for (std::size_t e = 0; e < m_potentials.size(); ++e) {
            m_potentials[e] += step[e];
        }
        m_log_total += damping * total_change;
        return largest;
    }

    const Gas& m_gas;
    double m_pressure;
    double m_log_total = std::log(0.1);
    std::vector<double> m_amounts;
    std::vector<double> m_potentials;
    std::vector<Species> m_species;
};

} // namespace

Mixture equilibrate(const Gas& gas, double pressure, const Mixture& fresh) {
    const double enthalpy = gas.enthalpy(fresh.temperature, fresh.mass_fractions);
    GibbsMinimiser minimiser(gas, pressure, fresh.mass_fractions);
    const auto too_hot = [&](double temperature) {
        return gas.enthalpy(temperature, minimiser.mass_fractions_at(temperature)) > enthalpy;
    };

    // The bracket moves in small steps, because thermo fits turn wild far beyond their range.
    constexpr double ratio = 1.1;
    double low = 2000.0;
    while (too_hot(low)) {
        low /= ratio;
        if (low < 50.0) {
            throw Error("the equilibrium temperature is below 50 K");
        }
    }
    while (!too_hot(low * ratio)) {
        low *= ratio;
        if (low > 10000.0) {
            throw Error("the equilibrium temperature is above 10000 K");
        }
    }
    // Bisection also ends where the enthalpy jumps between two ranges of a fit.
    double high = low * ratio;
    while (high - low > 1e-8) {
        const double middle = 0.5 * (low + high);
        (too_hot(middle) ? high : low) = middle;
    }
    return {low, minimiser.mass_fractions_at(low)};
}

} // namespace kjit::reactors
