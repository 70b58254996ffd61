// exp and log for every target, within 1 ulp or a little more, so that a kernel needs neither libm nor libdevice.
// The polynomials are Chebyshev fits. Each is split into its even and odd terms, which halves the latency.
#include "passes/passes.h"

#include "ir/expr.h"

#include <limits>
#include <numbers>

namespace kjit::passes {
namespace {

using namespace ir;

// ln 2 in two parts. The first has 32 bits, so its product with an exponent is exact even without an FMA.
constexpr double ln2_high = 0x1.62e42feep-1;
constexpr double ln2_low = 0x1.a39ef35793c76p-33;

/// (exp(r) - 1 - r)/r^2 for |r| <= ln(2)/2. It leaves an error of 1.3e-17 in exp(r).
constexpr std::array exp_tail{
    0.5000000000000001,     0.16666666666666669,    0.04166666666662413,    0.008333333333330062,
    0.0013888888917213717,  0.00019841269863053618, 2.4801521295954376e-05, 2.7557268459997064e-06,
    2.7620088445409746e-07, 2.510038549551032e-08,
};

/// (2 atanh(s)/s - 2)/s^2 in powers of s^2, for |s| <= 3 - 2 sqrt(2). It leaves a relative error of 4.6e-18 in log.
constexpr std::array log_tail{
    0.666666666666667,  0.3999999999989889,  0.28571428626253836, 0.22222211089379496,
    0.1818289243253687, 0.15331611722055008, 0.14617807153417325,
};

Expr polynomial(Expr x, std::span<const double> coefficients) {
    const Expr square = x * x;
    std::array<Expr, 2> halves;
    for (std::size_t i = coefficients.size(); i-- > 0;) {
        Expr& half = halves[i % 2];
        half = half ? fma(half, square, coefficients[i]) : x.literal(coefficients[i]);
    }
    return fma(halves[1], x, halves[0]);
}

/// exp(x) = 2^k exp(r), with r = x - k ln 2.
Expr expand_exp(Expr argument) {
    constexpr double rounder = 0x1.8p52;          // Adding it leaves no bits for a fraction.
    const Expr x = min(max(argument, -746), 710); // Beyond these the result is 0 or infinite.
    const Expr k = fma(x, std::numbers::log2e, rounder) - rounder;
    const Expr r = fma(k, -ln2_low, fma(k, -ln2_high, x));
    return scale(1 + fma(r * r, polynomial(r, exp_tail), r), k);
}

/// log(x) = e ln 2 + log(1 + f), where log(1 + f) = 2 atanh(s) with s = f/(2 + f), and 2 s = f - s f.
Expr expand_log(Expr x) {
    using Limits = std::numeric_limits<double>;
    constexpr double subnormal_shift = 54;
    const Expr normal = x * if_less(x, Limits::min(), 0x1p54, 1);
    const Expr e = exponent(normal) - if_less(x, Limits::min(), subnormal_shift, 0);
    const Expr f = mantissa(normal) - 1;
    const Expr s = f / (2 + f);
    const Expr correction = s * fma(s * s, -polynomial(s * s, log_tail), f);
    const Expr result = fma(e, ln2_high, f - fma(e, -ln2_low, correction));
    const Expr at_or_below_zero = if_less(x, 0, Limits::quiet_NaN(), -Limits::infinity());
    const Expr infinite_or_nan = if_less(x, Limits::denorm_min(), at_or_below_zero, x);
    return if_less(x.literal(0), x, if_less(x, Limits::infinity(), result, x), infinite_or_nan);
}

Id expanded(Graph& graph, const Graph& old, Id id, const std::vector<Id>& mapped) {
    const Node node = old[id];
    if (node.op != Op::Exp && node.op != Op::Log) {
        return copy(graph, old, id, mapped);
    }
    const Expr argument{&graph, mapped[node.args[0]]};
    return (node.op == Op::Exp ? expand_exp(argument) : expand_log(argument)).id;
}

} // namespace

void expand_math(Program& program, const Settings& /*settings*/) {
    if (!program.plan) {
        rewrite(program, expanded);
        return;
    }
    for (Step& step : program.plan->steps) {
        if (auto* loop = std::get_if<BlockLoop>(&step)) {
            rewrite(loop->body, loop->results, expanded);
        }
    }
}

} // namespace kjit::passes
