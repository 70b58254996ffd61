#include "ir/verify.h"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace kjit::ir {
namespace {

void require(bool holds, const char* rule, std::size_t where) {
    if (!holds) {
        throw std::logic_error("invalid IR: " + std::string(rule) + " (at " + std::to_string(where) + ")");
    }
}

void verify(const Graph& graph, const std::array<std::size_t, array_count>& sizes, const std::vector<Id>& roots,
            bool is_body) {
    for (Id id = 0; id < graph.size(); ++id) {
        const Node node = graph[id];
        graph.for_each_operand(id, [&](Id operand) {
            require(operand < id, "an operand must precede its user", id);
            if (node.op == Op::Sum || node.op == Op::Port) {
                require(graph[operand].is_stored(), "a sum or port takes stored values", id);
            }
        });
        if (node.op == Op::Input) {
            require(node.index() < sizes[node.tag], "an input must lie inside its array", id);
        }
        require(!is_body || (node.op != Op::Sum && node.op != Op::Keep && node.op != Op::Port),
                "a loop body has no sum, keep or port", id);
    }
    for (const Id root : roots) {
        require(root < graph.size(), "a result must be a node", root);
    }
}

void verify(const BlockLoop& loop, std::size_t step) {
    std::array<std::size_t, array_count> sizes{};
    sizes[static_cast<std::size_t>(Array::Operand)] = loop.operands.size();
    sizes[static_cast<std::size_t>(Array::Constant)] = loop.constants.size();
    verify(loop.body, sizes, loop.results, true);
    const auto full = [&](const auto& column) { return column.size() == loop.count; };
    require(std::ranges::all_of(loop.operands, full) && std::ranges::all_of(loop.constants, full),
            "a column has one entry a row", step);
    require(loop.targets.size() + loop.updated.size() == loop.results.size(), "each result has a target", step);
}

void verify_deliveries(const Program& program) {
    Delivery last;
    for (const Delivery& delivery : program.plan->deliveries) {
        require(last.steps < delivery.steps && delivery.steps < program.plan->steps.size() && last.end < delivery.end &&
                    delivery.end < program.delivery_end(),
                "deliveries are in order, and leave some steps and outputs", delivery.steps);
        last = delivery;
    }
}

void verify_plan(const Program& program) {
    const Plan& plan = *program.plan;
    const Slot first_free = program.first_slot(Array::Operand);
    std::vector<bool> written(plan.slots);
    std::fill_n(written.begin(), first_free, true);
    const auto verify_step = [&](std::size_t index) {
        const Step& step = plan.steps[index];
        const auto* block = std::get_if<BlockLoop>(&step);
        if (block != nullptr) {
            verify(*block, index);
        }
        const std::size_t count = block != nullptr ? block->count : std::get<SumLoop>(step).count();
        std::visit(
            [&](const auto& loop) {
                for (const Slot target : loop.targets) {
                    require(target >= first_free && count <= loop.extent && target + loop.extent <= plan.slots,
                            "a step writes inside scratch memory", index);
                    std::fill_n(written.begin() + target, loop.extent, false);
                }
                for_each_read(step, [&](Slot slot) {
                    require(slot < plan.slots && written[slot], "a step reads only what earlier steps wrote", index);
                });
                for (const Slot target : loop.targets) {
                    std::fill_n(written.begin() + target, count, true);
                }
            },
            step);
    };
    verify_deliveries(program);
    walk(program, verify_step, [&](std::size_t output) {
        const Slot slot = plan.outputs[output];
        require(slot < plan.slots && written[slot], "an output must be written", slot);
    });
}

} // namespace

void verify(const Program& program) {
    if (program.plan) {
        verify_plan(program);
    } else {
        verify(program.graph, program.sizes, program.roots(), false);
    }
    if (const auto& pattern = program.sparsity) {
        require(program.result_count() == pattern->row_indices.size() + pattern->rows * pattern->rank,
                "the outputs of a sparse matrix are A and U", program.result_count());
    }
}

} // namespace kjit::ir
