#include "accuracy/random_mechanism.h"

#include "mechanism/model.h"
#include "tools/reference/samples.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace kjit::test {
namespace {

using namespace model;

/// cp/R = sum of cp[i] T^(i-2), with the constants of h/R and s/R.
struct Fit {
    std::array<double, 7> cp{};
    double h0 = 0;
    double s0 = 0;

    /// cp/R, h/R and s/R.
    [[nodiscard]] std::array<double, 3> at(double t) const {
        std::array<double, 3> result{0, h0, s0};
        for (int n = -2; n <= 4; ++n) {
            const double a = cp[n + 2];
            result[0] += a * std::pow(t, n);
            result[1] += n == -1 ? a * std::log(t) : a * std::pow(t, n + 1) / (n + 1);
            result[2] += n == 0 ? a * std::log(t) : a * std::pow(t, n) / n;
        }
        return result;
    }

    void pass_through(double t, const std::array<double, 3>& values) {
        cp[2] += values[0] - at(t)[0];
        h0 += values[1] - at(t)[1];
        s0 += values[2] - at(t)[2];
    }
};

/// Every species but N2 is (CH2)n, so a reaction is balanced when the sizes n add up.
class Generator {
public:
    explicit Generator(const MechanismRecipe& recipe)
        : m_recipe(recipe), m_random(recipe.seed), m_by_size(std::min<std::size_t>(recipe.species / 2, 12) + 1) {}

    model::Mechanism make() {
        m_mechanism.name = "random";
        m_mechanism.reference_pressure = m_random.chance(0.5) ? one_atmosphere : 1e5;
        m_mechanism.elements = {{"C", 12.011}, {"H", 1.008}, {"N", 14.007}};
        for (std::size_t k = 0; k + 1 < m_recipe.species; ++k) {
            const auto n = static_cast<double>(size(k));
            m_by_size[size(k)].push_back(k);
            m_mechanism.species.push_back(
                {"S" + std::to_string(k), {n, 2 * n, 0}, n * 12.011 + 2 * n * 1.008, thermo(n)});
        }
        m_mechanism.species.push_back({"N2", {0, 0, 2}, 2 * 14.007, thermo(1)});
        for (std::size_t tries = 0; m_mechanism.reactions.size() < m_recipe.reactions; ++tries) {
            if (tries > 1000 * m_recipe.reactions) {
                throw Error("there are too few species for so many reactions");
            }
            try_reaction();
        }
        return m_mechanism;
    }

private:
    [[nodiscard]] std::size_t size(std::size_t species) const { return 1 + species % (m_by_size.size() - 1); }
    bool unusual(double weight = 1) { return m_random.chance(weight * m_recipe.variety); }
    double uniform(double low, double high) { return m_random.uniform(low, high); }

    /// Fits that join without a jump, and use only the given powers of T.
    std::vector<Fit> fits(double size, const std::vector<double>& bounds, const std::vector<int>& powers) {
        std::array<double, 3> values{3 + 2 * size, uniform(-8000, 8000) - 2000 * size, 20 + 5 * size + uniform(-3, 3)};
        std::vector<Fit> result(bounds.size() - 1);
        for (std::size_t i = 0; i < result.size(); ++i) {
            for (const int n : powers) {
                result[i].cp[n + 2] = uniform(-0.02, 0.2) * size * std::pow(n < 0 ? 200 : 3000, -n);
            }
            result[i].pass_through(bounds[i], values);
            values = result[i].at(bounds[i + 1]);
        }
        return result;
    }

    Thermo thermo(double size) {
        const std::size_t form = unusual() ? m_random.below(5) : 0;
        std::vector<double> bounds{200, m_random.chance(0.5) ? 1000 : std::round(uniform(900, 1700)), 6000};
        if (form == 1) {
            bounds.erase(bounds.begin() + 1);
        }
        if (form <= 1) {
            Nasa7 nasa7{bounds};
            for (const auto& [cp, h0, s0] : fits(size, bounds, {1, 2, 3, 4})) {
                nasa7.ranges.push_back({cp[2], cp[3], cp[4], cp[5], cp[6], h0, s0});
            }
            return nasa7;
        }
        if (form == 2) {
            bounds.insert(bounds.begin() + 2, 2500);
            Nasa9 nasa9{bounds};
            for (const auto& [cp, h0, s0] : fits(size, bounds, {-2, -1, 1, 2, 3, 4})) {
                nasa9.ranges.push_back({cp[0], cp[1], cp[2], cp[3], cp[4], cp[5], cp[6], h0, s0});
            }
            return nasa9;
        }
        if (form == 3) {
            const double r = gas_constant / 1000;
            Shomate shomate{bounds};
            for (const auto& [cp, h0, s0] : fits(size, bounds, {-2, 1, 2, 3})) {
                shomate.ranges.push_back({r * cp[2], r * cp[3] * 1e3, r * cp[4] * 1e6, r * cp[5] * 1e9, r * cp[0] / 1e6,
                                          r * h0 / 1e3, r * (s0 + cp[2] * std::log(1e3))});
            }
            return shomate;
        }
        const auto [cp, h, s] = fits(size, bounds, {}).front().at(300);
        return ConstantCp{300, gas_constant * h, gas_constant * s, gas_constant * cp};
    }

    /// About `scale` at 1000 K, before the barrier. The cheap cases of b and ta come often, as do repeats.
    Arrhenius arrhenius(double scale) {
        const double b = m_random.chance(0.4) ? 0 : m_random.chance(0.3) ? std::round(uniform(-2, 3)) : uniform(-3, 3);
        const double ta = m_random.chance(0.3) ? 0 : m_random.chance(0.3) ? 5000 : uniform(-1000, 30000);
        return {scale * m_random.log_uniform(1e-2, 1e2) / std::pow(1000, b), b, ta};
    }

    Falloff falloff(double scale, bool troe_only) {
        Falloff result{arrhenius(scale * 100), arrhenius(scale)};
        result.low.ta = result.high.ta * uniform(0.8, 1);
        const auto or_degenerate = [this](double value) {
            return m_random.chance(0.7) ? value : std::array{0.0, 1e-30, 1e30}[m_random.below(3)];
        };
        switch (troe_only ? 0 : m_random.below(5)) {
        case 0:
        case 1:
            result.blending = Troe{uniform(0.1, 0.9), or_degenerate(uniform(50, 500)), uniform(500, 5000),
                                   or_degenerate(uniform(2000, 9000))};
            break;
        case 2:
            result.blending = Tsang{uniform(0.7, 0.95), uniform(-1e-4, 0)};
            break;
        case 3:
            result.blending = m_random.chance(0.5)
                                  ? Sri{uniform(0.2, 1), uniform(-200, 800), or_degenerate(900)}
                                  : Sri{0.5, 200, uniform(500, 2000), uniform(0.5, 2), uniform(-0.2, 0.2)};
            break;
        default:
            break;
        }
        result.chemically_activated = !troe_only && m_random.chance(0.25);
        return result;
    }

    Plog plog(double scale) {
        Plog result;
        for (const double atmospheres : {0.03, 0.1, 1.0, 10.0, 50.0}) {
            if (atmospheres == 1 || m_random.chance(0.6)) {
                std::vector<Arrhenius> rates{arrhenius(scale)};
                if (m_random.chance(0.2)) {
                    rates.push_back({-0.5 * rates[0].a, rates[0].b, rates[0].ta + 300});
                }
                if (m_random.chance(0.2)) {
                    rates.push_back(arrhenius(scale));
                }
                result.nodes.push_back({atmospheres * one_atmosphere, rates});
            }
        }
        return result;
    }

    Chebyshev chebyshev(double scale) {
        Chebyshev result{290, 3000, 1e3, 1e7};
        const std::size_t columns = 1 + m_random.below(4);
        result.coefficients.assign(1 + m_random.below(6), std::vector<double>(columns));
        for (std::size_t i = 0; i < result.coefficients.size(); ++i) {
            for (std::size_t j = 0; j < columns; ++j) {
                result.coefficients[i][j] = uniform(-1, 1) * std::pow(0.3, i + j);
            }
        }
        result.coefficients[0][0] += std::log10(scale);
        return result;
    }

    LinearBurke::Rate burke_rate(double scale) {
        const std::size_t form = m_random.below(3);
        return form == 0   ? LinearBurke::Rate(plog(scale))
               : form == 1 ? LinearBurke::Rate(chebyshev(scale))
                           : falloff(scale, true);
    }

    /// Up to `most` different species, of the first few and N2.
    std::set<std::size_t> colliders(std::size_t most) {
        std::set<std::size_t> result;
        for (std::size_t i = m_random.below(most + 1); i > 0; --i) {
            result.insert(m_random.chance(0.2) ? m_recipe.species - 1 : common_species());
        }
        return result;
    }

    ThirdBody third_body() {
        if (const auto named = colliders(1); !named.empty() && m_random.chance(0.4)) {
            return {0, {{*named.begin(), 1}}, *named.begin()};
        }
        ThirdBody result{m_random.chance(0.8) ? 1 : uniform(0.2, 2)};
        for (const std::size_t species : colliders(6)) {
            result.efficiencies.push_back({species, m_random.chance(0.15) ? 0 : uniform(0.4, 12)});
        }
        return result;
    }

    void choose_rate(Reaction& reaction, double scale) {
        const std::size_t form = unusual() ? m_random.below(11) : 11;
        if (form < 2) {
            reaction.rate = arrhenius(100 * scale);
            reaction.third_body = third_body();
        } else if (form < 5) {
            reaction.rate = falloff(scale, false);
            reaction.third_body = third_body();
        } else if (form < 7) {
            reaction.rate = plog(scale);
        } else if (form == 7) {
            reaction.rate = chebyshev(scale);
        } else if (form == 8) {
            reaction.rate = BlowersMasel{{scale, uniform(0, 1), uniform(500, 6000)}, uniform(4e4, 1e5)};
        } else if (form == 9) {
            LinearBurke burke{burke_rate(scale)};
            for (const std::size_t species : colliders(3)) {
                burke.colliders.push_back({species, {uniform(0.3, 3), uniform(-0.1, 0.2), uniform(-100, 100)}});
                if (m_random.chance(0.5)) {
                    burke.colliders.back().rate = burke_rate(scale);
                }
            }
            reaction.rate = burke;
        } else {
            reaction.rate = arrhenius(form == 10 ? -scale : scale);
        }
    }

    std::vector<Term> orders(std::vector<Term> terms) {
        for (Term& term : terms) {
            term.value = std::array{-0.5, 0.0, 0.25, 1.0, 1.5, 2.0}[m_random.below(6)];
        }
        return terms;
    }

    /// As in real mechanisms, a few species take part in most reactions.
    std::size_t common_species() { return m_random.below(std::min<std::size_t>(m_recipe.species - 1, 24)); }
    std::size_t any_species() { return m_random.below(m_recipe.species - 1); }

    static void add_term(std::vector<Term>& terms, std::size_t species, double coefficient) {
        const auto found = std::ranges::find(terms, species, &Term::species);
        if (found == terms.end()) {
            terms.push_back({species, coefficient});
        } else {
            found->value += coefficient;
        }
    }

    /// Adds a reaction, unless it would repeat an earlier one.
    void try_reaction() {
        Reaction reaction;
        const std::size_t reactants = m_random.chance(0.25) ? 1 : unusual(0.2) ? 3 : 2;
        std::size_t left = 0;
        for (std::size_t i = 0; i < reactants; ++i) {
            const std::size_t species = i == 0 ? any_species() : common_species();
            add_term(reaction.reactants, species, 1);
            left += size(species);
        }
        if (unusual(0.1)) {
            const std::size_t species = m_by_size[2][m_random.below(m_by_size[2].size())];
            add_term(reaction.products, species, 0.5);
            --left;
        }
        while (left > 0) {
            const std::size_t most = std::min(left, m_by_size.size() - 1);
            const std::size_t piece = m_random.chance(0.6) ? most : 1 + m_random.below(most);
            add_term(reaction.products, m_by_size[piece][m_random.below(m_by_size[piece].size())], 1);
            left -= piece;
        }

        std::array<std::set<std::size_t>, 2> sides;
        for (const Term& term : reaction.reactants) {
            sides[0].insert(term.species);
        }
        bool catalytic = false;
        for (const Term& term : reaction.products) {
            sides[1].insert(term.species);
            catalytic = catalytic || sides[0].contains(term.species);
        }
        std::ranges::sort(sides);
        if (sides[0] == sides[1] || (catalytic && !m_recipe.beyond_cantera) || !m_seen.insert(sides).second) {
            return;
        }

        choose_rate(reaction, 1e7 * std::pow(100, reactants - 1));
        reaction.reversible = m_random.chance(0.8);
        if ((!reaction.reversible || m_recipe.beyond_cantera) && unusual(0.25)) {
            reaction.orders = orders(reaction.reactants);
        }
        if (reaction.reversible && m_recipe.beyond_cantera && unusual(0.15)) {
            reaction.reverse_orders = orders(reaction.products);
            reaction.reverse_factor = m_random.log_uniform(1e-3, 1e3);
        }
        if (m_recipe.beyond_cantera && unusual(0.1)) {
            reaction.multiplier = uniform(0.5, 2);
        }
        reaction.duplicate = m_mechanism.reactions.size() + 2 <= m_recipe.reactions && m_random.chance(0.03);
        m_mechanism.reactions.insert(m_mechanism.reactions.end(), reaction.duplicate ? 2 : 1, reaction);
    }

    MechanismRecipe m_recipe;
    reference::Random m_random;
    std::vector<std::vector<std::size_t>> m_by_size;
    std::set<std::array<std::set<std::size_t>, 2>> m_seen;
    model::Mechanism m_mechanism;
};

} // namespace

kjit::Mechanism random_mechanism(const MechanismRecipe& recipe) {
    if (recipe.species < 6) {
        throw Error("a random mechanism needs at least 6 species");
    }
    return kjit::Mechanism(std::make_shared<model::Mechanism>(Generator(recipe).make()));
}

} // namespace kjit::test
