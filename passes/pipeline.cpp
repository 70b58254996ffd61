#include "passes/passes.h"

namespace kjit::passes {
namespace {

constexpr std::array<Pass, 7> table{{
    {"simplify", simplify},
    {"cse", cse}, // Before differentiation, which would multiply every duplicate.
    {"differentiate", differentiate},
    {"reaction-order", reaction_order},
    {"reroll", reroll},
    {"schedule", schedule},
    {"expand-math", expand_math}, // Last, so that it is done once a loop and not once a reaction.
}};
constexpr std::size_t first_layout_pass = 4;

} // namespace

std::span<const Pass> pipeline() {
    return table;
}

std::span<const Pass> graph_passes() {
    return pipeline().first(first_layout_pass);
}

std::span<const Pass> layout_passes() {
    return pipeline().subspan(first_layout_pass);
}

} // namespace kjit::passes
