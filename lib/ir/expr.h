// Ordinary arithmetic notation for making nodes. A plain double in a formula is a Literal.
#pragma once

#include "ir/fold.h"

namespace kjit::ir {

struct Expr {
    Graph* graph = nullptr;
    Id id = none;

    /// False for an Expr that has not been given a value.
    explicit operator bool() const { return id != none; }

    [[nodiscard]] Expr literal(double value) const { return {graph, graph->literal(value)}; }
    [[nodiscard]] Expr datum(double value, std::uint32_t role = 0) const {
        return {graph, graph->number(Op::Datum, value + 0.0, role)}; // The addition turns -0 into 0.
    }
};

namespace detail {

inline Id operand(Expr /*first*/, Expr other) {
    return other.id;
}

inline Id operand(Expr first, double other) {
    return first.graph->literal(other);
}

template <class... Rest>
Expr make(Op op, Expr first, Rest... rest) {
    return {first.graph, fold(*first.graph, {op, 0, {first.id, operand(first, rest)...}})};
}

} // namespace detail

template <class T>
concept Operand = std::is_same_v<T, Expr> || std::is_arithmetic_v<T>;

inline Expr operator-(Expr a) {
    return detail::make(Op::Neg, a);
}
Expr operator+(Expr a, Operand auto b) {
    return detail::make(Op::Add, a, b);
}
Expr operator-(Expr a, Operand auto b) {
    return detail::make(Op::Sub, a, b);
}
Expr operator*(Expr a, Operand auto b) {
    return detail::make(Op::Mul, a, b);
}
Expr operator/(Expr a, Operand auto b) {
    return detail::make(Op::Div, a, b);
}
inline Expr operator+(double a, Expr b) {
    return b.literal(a) + b;
}
inline Expr operator-(double a, Expr b) {
    return b.literal(a) - b;
}
inline Expr operator*(double a, Expr b) {
    return b.literal(a) * b;
}
inline Expr operator/(double a, Expr b) {
    return b.literal(a) / b;
}

Expr fma(Expr a, Operand auto b, Operand auto c) {
    return detail::make(Op::Fma, a, b, c);
}
Expr min(Expr a, Operand auto b) {
    return detail::make(Op::Min, a, b);
}
Expr max(Expr a, Operand auto b) {
    return detail::make(Op::Max, a, b);
}
inline Expr abs(Expr a) {
    return max(a, -a);
}
Expr if_less(Expr a, Operand auto b, Operand auto then, Operand auto otherwise) {
    return detail::make(Op::IfLess, a, b, then, otherwise);
}
inline Expr exp(Expr a) {
    return detail::make(Op::Exp, a);
}
inline Expr exp2(Expr a) {
    return detail::make(Op::Exp2, a);
}
inline Expr fraction(Expr a, std::uint32_t bits) {
    return {a.graph, fold(*a.graph, {Op::Fraction, bits, {a.id}})};
}
inline Expr root(Expr a) {
    return detail::make(Op::Root, a);
}
inline Expr log(Expr a) {
    return detail::make(Op::Log, a);
}
inline Expr scale(Expr a, Expr power) {
    return detail::make(Op::Scale, a, power);
}
inline Expr exponent(Expr a) {
    return detail::make(Op::Exponent, a);
}
inline Expr mantissa(Expr a) {
    return detail::make(Op::Mantissa, a);
}

/// A whole power, by squaring.
inline Expr power(Expr a, unsigned n) {
    if (n == 0) {
        return a.literal(1);
    }
    const Expr half = power(a, n / 2);
    return n % 2 == 0 ? half * half : half * half * a;
}

inline Expr keep(Expr a, std::uint32_t group = 0) {
    return {a.graph, fold(*a.graph, {Op::Keep, group, {a.id}})};
}

/// `role` is not 0.
inline Expr port(Expr a, std::uint32_t role) {
    return {a.graph, fold(*a.graph, {Op::Port, role, {keep(a).id}})};
}

/// Gathers the terms of a Sum.
class Total {
public:
    explicit Total(Graph& graph) : m_graph(&graph) {}

    void add(double constant) { m_terms.push_back({constant, m_graph->one()}); }
    void add(double coefficient, Expr value) { m_terms.push_back({coefficient, value.id}); }
    void add(Expr value, Expr factor) { m_terms.push_back({1, value.id, factor.id}); }

    [[nodiscard]] Expr sum() const { return {m_graph, fold_sum(*m_graph, m_terms)}; }

private:
    Graph* m_graph;
    std::vector<Term> m_terms;
};

} // namespace kjit::ir
