// With the model's numbers folded in, the Arrhenius rate becomes A, A T^b for a whole b, or a shorter exponential.
#include "passes/passes.h"

#include "ir/expr.h"

#include <cmath>
#include <numbers>

namespace kjit::passes {
namespace {

using namespace ir;

constexpr double largest_power = 8;

Id unwrapped(const Graph& graph, Id id) {
    return graph[id].op == Op::Keep ? graph[id].args[0] : id;
}

/// x^n where `argument` is n log2(x) for a small whole n; `none` otherwise.
Id as_power(Graph& graph, Id argument) {
    const Node node = graph[argument];
    double n = 1;
    if (node.op == Op::Neg) {
        n = -1;
        argument = node.args[0];
    } else if (node.op == Op::Mul && graph[node.args[0]].op == Op::Literal) {
        n = graph[node.args[0]].number();
        argument = node.args[1];
    }
    const Node in_base_2 = graph[unwrapped(graph, argument)];
    if (in_base_2.op != Op::Mul || in_base_2.args[1] != graph.literal(std::numbers::log2e)) {
        return none;
    }
    const Node logarithm = graph[unwrapped(graph, in_base_2.args[0])];
    if (logarithm.op != Op::Log || n != std::round(n) || std::abs(n) > largest_power ||
        !graph[logarithm.args[0]].is_stored()) {
        return none;
    }
    const Expr base{&graph, logarithm.args[0]};
    return power(n < 0 ? keep(1 / base) : base, static_cast<unsigned>(std::abs(n))).id;
}

Id specialised(Graph& graph, const Graph& old, Id id, const std::vector<Id>& mapped) {
    const Node node = old[id];
    if (node.op == Op::Datum) {
        return graph.literal(node.number());
    }
    const Id cheaper = node.op == Op::Exp2 ? as_power(graph, mapped[node.args[0]]) : none;
    return cheaper != none ? cheaper : copy(graph, old, id, mapped);
}

} // namespace

void simplify(Program& program, const Settings& settings) {
    if (!program.plan) {
        rewrite(program, settings.specialise ? specialised : copy);
    }
}

} // namespace kjit::passes
