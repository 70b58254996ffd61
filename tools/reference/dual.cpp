#include "tools/reference/dual.h"

#include <algorithm>
#include <numbers>
#include <utility>

namespace kjit::reference {
namespace {

constexpr Real ln10 = std::numbers::ln10_v<Real>;

/// f(a, b), from its value and its derivatives with respect to a and b.
Dual chain(const Value& number, const Value& by_a, const Dual& a, const Value& by_b, const Dual& b) {
    Dual result;
    result.number = number;
    result.partials.reserve(a.partials.size() + b.partials.size());
    auto other = b.partials.begin();
    for (const Dual::Partial& partial : a.partials) {
        for (; other != b.partials.end() && other->variable < partial.variable; ++other) {
            result.partials.push_back({other->variable, by_b * other->slope});
        }
        Value slope = by_a * partial.slope;
        if (other != b.partials.end() && other->variable == partial.variable) {
            slope = slope + by_b * other->slope;
            ++other;
        }
        result.partials.push_back({partial.variable, slope});
    }
    for (; other != b.partials.end(); ++other) {
        result.partials.push_back({other->variable, by_b * other->slope});
    }
    return result;
}

/// f(x), from its value and its derivative.
Dual chain(Real value, Real derivative, Dual x) {
    x.number = value;
    for (Dual::Partial& partial : x.partials) {
        partial.slope = derivative * partial.slope;
    }
    return x;
}

} // namespace

Dual Dual::variable(const Value& number, std::size_t index) {
    Dual result;
    result.number = number;
    result.partials.push_back({index, 1});
    return result;
}

Value Dual::slope(std::size_t variable) const {
    const auto found = std::ranges::lower_bound(partials, variable, {}, &Partial::variable);
    return found != partials.end() && found->variable == variable ? found->slope : Value();
}

Dual operator+(const Dual& a, const Dual& b) {
    return chain(a.number + b.number, 1, a, 1, b);
}

Dual operator-(const Dual& a, const Dual& b) {
    return chain(a.number - b.number, 1, a, -1, b);
}

Dual operator*(const Dual& a, const Dual& b) {
    return chain(a.number * b.number, b.number, a, a.number, b);
}

Dual operator/(const Dual& a, const Dual& b) {
    const Real inverse = 1 / b.value();
    const Value quotient = a.number * inverse;
    return chain(quotient, inverse, a, quotient * -inverse, b);
}

Dual exp(Dual x) {
    const Real value = std::exp(x.value());
    return chain(value, value, std::move(x));
}

Dual log(Dual x) {
    const Real argument = x.value();
    return chain(std::log(argument), 1 / argument, std::move(x));
}

Dual log10(const Dual& x) {
    return log(x) / ln10;
}

Dual exp10(const Dual& x) {
    return exp(x * ln10);
}

Dual pow(Dual x, Real exponent) {
    const Real argument = x.value();
    const Real value = std::pow(argument, exponent);
    return chain(value, exponent * value / argument, std::move(x));
}

void Sum::add(Real factor, const Dual& term) {
    m_number = m_number + factor * term.number;
    if (!term.partials.empty() && term.partials.back().variable >= m_slopes.size()) {
        m_slopes.resize(term.partials.back().variable + 1);
        m_seen.resize(m_slopes.size());
    }
    for (const auto& [variable, slope] : term.partials) {
        if (!m_seen[variable]) {
            m_seen[variable] = true;
            m_variables.push_back(variable);
        }
        m_slopes[variable] = m_slopes[variable] + factor * slope;
    }
}

Dual Sum::take() {
    Dual result;
    result.number = std::exchange(m_number, {});
    std::sort(m_variables.begin(), m_variables.end());
    result.partials.reserve(m_variables.size());
    for (const std::size_t variable : m_variables) {
        result.partials.push_back({variable, std::exchange(m_slopes[variable], {})});
        m_seen[variable] = false;
    }
    m_variables.clear();
    return result;
}

} // namespace kjit::reference
