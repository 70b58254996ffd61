// The numbers of the reference: extended precision, with the size of their terms and their derivatives.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

namespace kjit::reference {

using Real = long double;

/// A number and the sum of the magnitudes of the terms that make it. Rounding errors scale with the second.
/// Products are multiplied out. The result of any other function counts as one term.
struct Value {
    Real value = 0;
    Real magnitude = 0;

    Value() = default;
    Value(Real number) : value(number), magnitude(std::abs(number)) {}
    Value(Real number, Real terms) : value(number), magnitude(terms) {}

    /// The magnitude of a number that double precision does not determine. Every result that it enters stays
    /// far above the range of a double.
    static constexpr Real unbounded = 1e1500L;
    [[nodiscard]] bool determined() const { return magnitude < 1e600L; }
};

inline Value operator+(const Value& a, const Value& b) {
    return {a.value + b.value, a.magnitude + b.magnitude};
}

inline Value operator-(const Value& a, const Value& b) {
    return {a.value - b.value, a.magnitude + b.magnitude};
}

inline Value operator*(const Value& a, const Value& b) {
    return {a.value * b.value, a.magnitude * b.magnitude};
}

/// A dual number that lists only the variables that it depends on.
struct Dual {
    struct Partial {
        std::size_t variable = 0;
        Value slope{};
    };

    Value number{};
    std::vector<Partial> partials{}; // Ascending in `variable`.

    Dual() = default;
    Dual(Real constant) : number(constant) {}
    static Dual variable(const Value& number, std::size_t index);

    [[nodiscard]] Real value() const { return number.value; }
    [[nodiscard]] Value slope(std::size_t variable) const;
};

Dual operator+(const Dual& a, const Dual& b);
Dual operator-(const Dual& a, const Dual& b);
Dual operator*(const Dual& a, const Dual& b);
Dual operator/(const Dual& a, const Dual& b);
Dual exp(Dual x);
Dual log(Dual x);
Dual log10(const Dual& x);
Dual exp10(const Dual& x);
/// For positive x.
Dual pow(Dual x, Real exponent);

/// Adds many dual numbers in time linear in their lengths.
class Sum {
public:
    void add(Real factor, const Dual& term);
    /// The sum so far, after which it starts again from zero.
    Dual take();

private:
    Value m_number;
    std::vector<Value> m_slopes;
    std::vector<bool> m_seen;
    std::vector<std::size_t> m_variables;
};

} // namespace kjit::reference
