#include "passes/cost_model.h"

#include <cstdlib>

namespace kjit::passes {
namespace {

using namespace ir;

/// A Jacobian takes about so many times the instructions of its values.
constexpr std::size_t derivative_growth = 3;

std::size_t straight_line_size(const Program& program) {
    const Graph& graph = program.graph;
    const std::vector<bool> live = graph.live(program.outputs);
    std::size_t size = 0;
    for (Id id = 0; id < graph.size(); ++id) {
        if (live[id]) {
            size += graph[id].op == Op::Sum ? graph.terms(id).size() : instructions(graph[id].op);
        }
    }
    return program.derivative ? derivative_growth * size : size;
}

/// The longest straight-line code that is worth its compile time.
std::size_t unroll_limit(Lanes lanes, Effort effort) {
    if (const char* e = std::getenv("KJIT_UNROLL")) { return std::atoi(e); }
    if (lanes == Lanes::Threads) {
        return 4000;
    }
    return effort == Effort::Max ? 10000 : 0;
}

} // namespace

std::size_t instructions(Op op) {
    switch (op) {
    case Op::Exp:
        return 20;
    case Op::Log:
        return 35;
    case Op::Keep:
    case Op::Port:
        return 0;
    default:
        return arity(op) > 0 ? 1 : 0;
    }
}

Settings choose_settings(const Program& program, Lanes lanes, std::size_t vector_width, Effort effort) {
    Settings settings;
    settings.unroll = straight_line_size(program) <= unroll_limit(lanes, effort);
    settings.specialise = settings.unroll || effort == Effort::Max;
    if (const char* e = std::getenv("KJIT_SPEC")) { settings.specialise = std::atoi(e); }
    settings.in_registers = settings.unroll && lanes == Lanes::Threads;
    settings.block_width = lanes == Lanes::Rows ? vector_width : 1;
    // Four running totals hide the latency of an addition, or on a GPU that of a load.
    settings.sum_width = lanes == Lanes::Rows ? vector_width : 4;
    return settings;
}

} // namespace kjit::passes
