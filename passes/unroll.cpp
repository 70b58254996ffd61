// Straight-line code needs no tables and keeps values in registers, but its size grows with the model.
// A term joins its sum as soon as it is known, so that no reaction's results wait in memory.
#include "passes/passes.h"

#include "ir/expr.h"
#include "passes/units.h"

#include <utility>

namespace kjit::passes {
namespace {

using namespace ir;

/// Each unit as late as its first user allows.
std::vector<Units::Index> depth_first(const Units& units, std::span<const Id> outputs) {
    std::vector<Units::Index> order;
    std::vector<bool> seen(units.size());
    std::vector<std::pair<Units::Index, std::size_t>> path;
    const auto enter = [&](Units::Index unit) {
        if (unit != none && !seen[unit]) {
            seen[unit] = true;
            path.emplace_back(unit, 0);
        }
    };
    for (const Id output : outputs) {
        enter(units.unit_of(output));
        while (!path.empty()) {
            const auto [unit, next] = path.back();
            if (next < units.sources(unit).size()) {
                ++path.back().second;
                enter(units.sources(unit)[next]);
            } else {
                order.push_back(unit);
                path.pop_back();
            }
        }
    }
    return order;
}

void expand_dense(Program& program) {
    const Sparsity& pattern = *program.sparsity;
    const Id* u = program.outputs.data() + pattern.row_indices.size();
    std::vector<Id> matrix;
    for (std::size_t j = 0; j < pattern.columns; ++j) {
        std::int32_t entry = pattern.column_starts[j];
        for (std::size_t i = 0; i < pattern.rows; ++i) {
            Expr value{&program.graph, program.graph.literal(0)};
            if (entry < pattern.column_starts[j + 1] && std::cmp_equal(pattern.row_indices[entry], i)) {
                value.id = program.outputs[entry++];
            }
            for (std::size_t r = 0; r < pattern.rank; ++r) {
                value = value + pattern.v[r * pattern.columns + j] * Expr{&program.graph, u[r * pattern.rows + i]};
            }
            matrix.push_back(value.id);
        }
    }
    program.outputs = std::move(matrix);
    program.sparsity.reset();
    program.dense = false;
}

class Unroller {
public:
    explicit Unroller(const Program& program)
        : m_program(program), m_graph(program.graph), m_units(m_graph, program.outputs), m_mapped(m_graph.size(), none),
          m_totals(m_graph.size(), none), m_uses(m_graph.size()), m_done(m_graph.size()) {
        for (Units::Index unit = 0; unit < m_units.size(); ++unit) {
            if (const Id id = m_units.results(unit)[0]; m_graph[id].op == Op::Sum) {
                list_uses(id);
            }
        }
    }

    Plan run(bool in_registers) {
        for (const Units::Index unit : in_registers ? depth_first(m_units, m_program.outputs) : m_units.in_order()) {
            for (const Id result : m_units.results(unit)) {
                finish(result);
            }
        }
        Plan plan{{}, {}, m_program.first_slot(Array::Operand)};
        for (const Id output : m_program.outputs) {
            m_loop.results.push_back(value(output).id);
            m_loop.targets.push_back(plan.slots);
            plan.outputs.push_back(plan.slots++);
        }
        m_loop.count = m_loop.extent = 1;
        plan.steps.emplace_back(std::move(m_loop));
        return plan;
    }

private:
    struct Use {
        Id sum;
        Term term;
    };

    [[nodiscard]] bool is_known(Id id) const { return id == none || m_graph[id].op == Op::Input || m_done[id]; }

    void list_uses(Id sum) {
        for (const Term& term : m_graph.terms(sum)) {
            if (!is_known(term.value)) {
                m_uses[term.value].push_back({sum, term});
            }
            if (!is_known(term.factor) && term.factor != term.value) {
                m_uses[term.factor].push_back({sum, term});
            }
        }
    }

    void finish(Id result) {
        if (m_graph[result].op == Op::Sum) {
            for (const Term& term : m_graph.terms(result)) {
                if (m_graph[term.value].op == Op::Input && (term.factor == none || m_graph[term.factor].op == Op::Input)) {
                    accumulate({result, term});
                }
            }
            m_mapped[result] = m_totals[result] == none ? m_loop.body.literal(0) : m_totals[result];
        }
        value(result);
        m_done[result] = true;
        for (const Use& use : m_uses[result]) {
            if (is_known(use.term.value) && is_known(use.term.factor)) {
                accumulate(use);
            }
        }
    }

    void accumulate(const Use& use) {
        Expr product = use.term.coefficient * value(use.term.value);
        if (use.term.factor != none) {
            product = product * value(use.term.factor);
        }
        Id& total = m_totals[use.sum];
        total = total == none ? product.id : (Expr{&m_loop.body, total} + product).id;
    }

    Expr value(Id id) {
        if (m_mapped[id] == none) {
            m_mapped[id] = translate(m_graph[id]);
        }
        return {&m_loop.body, m_mapped[id]};
    }

    Id translate(Node node) {
        Graph& body = m_loop.body;
        if (node.is_number()) {
            return body.literal(node.number());
        }
        if (node.op == Op::Input) {
            if (node.array() == Array::Fixed) {
                return body.literal(node.index());
            }
            m_loop.operands.push_back({m_program.first_slot(node.array()) + node.index()});
            return body.input(Array::Operand, m_loop.operands.size() - 1);
        }
        for (std::size_t i = 0; i < arity(node.op); ++i) {
            node.args[i] = value(node.args[i]).id;
        }
        return node.op == Op::Keep || node.op == Op::Port ? node.args[0] : fold(body, node);
    }

    const Program& m_program;
    const Graph& m_graph;
    Units m_units;
    BlockLoop m_loop;
    std::vector<Id> m_mapped;
    std::vector<Id> m_totals;
    std::vector<std::vector<Use>> m_uses;
    std::vector<bool> m_done;
};

} // namespace

void unroll(Program& program, const Settings& settings) {
    if (program.plan || !settings.unroll) {
        return;
    }
    if (program.dense && settings.in_registers) {
        expand_dense(program);
    }
    store_outputs(program);
    program.plan = Unroller(program).run(settings.in_registers);
    program.graph = {};
    program.outputs = {};
}

} // namespace kjit::passes
