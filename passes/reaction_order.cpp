// The reaction-ordered scheme of Niemeyer, Curtis and Sung (Comput. Phys. Commun. 215, 2017), for any graph.
//
// Derivatives are carried forward with respect to "seeds": the state entries and the affine sums of them. A block so
// forms one product for each seed that it reads, however many state entries the seed stands for. Only the sums that
// collect blocks spread those products over rows and columns, and the constant weights go into their coefficients.
// A hub is never spread. It gets a column of its own, which becomes a column of U in J = A + U V^T.
#include "passes/passes.h"

#include "ir/expr.h"

#include <algorithm>
#include <map>
#include <utility>

namespace kjit::passes {
namespace {

using namespace ir;

/// A block with more seeds than this would have a shape all its own, so its products become blocks of their own.
constexpr std::size_t most_seeds_a_block = 12;
constexpr double smallest_diagonal = 1e-300;

/// The derivative of a stored value with respect to a seed, by way of the port `role`.
struct Tangent {
    Id seed;
    std::uint32_t role;
    Id value; // Stored, or a number.
};

struct Weight {
    std::size_t column;
    double value;
};

struct Entry {
    std::size_t column;
    Id value;
};

class Chain {
public:
    explicit Chain(Program& program)
        : m_program(program), m_graph(program.graph), m_request(*program.derivative),
          m_states(program.declare(Array::State, program.size(Array::State))), m_ranges(m_graph.size()),
          m_weights(m_graph.size()), m_columns(m_states.size() + m_request.hubs.size()) {}

    /// The rows of [A | U], or the one column of a product.
    std::vector<std::vector<Entry>> rows() {
        const std::vector<bool> live = m_graph.live(m_program.roots());
        std::span<const Partial> partials = m_program.partials;
        for (Id id = 0; id < m_ranges.size(); ++id) {
            const auto own = std::ranges::find_if(partials, [&](const Partial& p) { return p.of != id; });
            m_ranges[id].first = m_tangents.size();
            if (live[id]) {
                visit(id, {partials.begin(), own});
            }
            m_ranges[id].second = m_tangents.size();
            partials = {own, partials.end()};
        }
        std::vector<std::vector<Entry>> all;
        for (const Id output : m_program.outputs) {
            all.push_back(m_graph[output].is_number() ? std::vector<Entry>{} : spread({{1, output}}));
        }
        return all;
    }

    /// V, column-major.
    [[nodiscard]] std::vector<double> hub_gradients() const {
        std::vector<double> v(m_states.size() * m_request.hubs.size());
        for (std::size_t r = 0; r < m_request.hubs.size(); ++r) {
            add_gradient(m_request.hubs[r], 1, v.data() + r * m_states.size());
        }
        return v;
    }

private:
    [[nodiscard]] bool is_product() const { return m_request.form == Derivative::Form::Product; }

    [[nodiscard]] std::span<const Tangent> tangents(Id id) const {
        return {m_tangents.data() + m_ranges[id].first, m_tangents.data() + m_ranges[id].second};
    }

    void add_gradient(Id id, double scale, double* gradient) const {
        const Node node = m_graph[id];
        if (node.op == Op::Input && node.array() == Array::State) {
            gradient[node.index()] += scale;
        } else if (node.op == Op::Sum) {
            for (const Term& term : m_graph.terms(id)) {
                add_gradient(term.value, scale * term.coefficient, gradient);
            }
        }
    }

    void visit(Id id, std::span<const Partial> partials) {
        const Node node = m_graph[id];
        if (node.op == Op::Keep) {
            chain(node.tag, partials);
        } else if (node.op == Op::Input && node.array() == Array::State) {
            if (is_product()) { // The direction is then the only seed, and column 0 stands for it.
                m_weights[m_states[0]] = {{0, 1}};
                m_tangents.push_back({m_states[0], 0, m_graph.input(Array::Direction, node.index())});
            } else {
                make_seed(id, {{node.index(), 1}});
            }
        } else if (node.op == Op::Sum) {
            visit_sum(id);
        }
    }

    void visit_sum(Id id) {
        const std::vector<Term> terms(m_graph.terms(id).begin(), m_graph.terms(id).end());
        const auto is_affine = [&](const Term& term) {
            return term.factor == none && (tangents(term.value).empty() || !m_weights[term.value].empty());
        };
        if (is_product() || !std::ranges::all_of(terms, is_affine)) {
            for (const auto [column, value] : spread(terms)) {
                const Id seed = column < m_states.size() ? m_states[column] : m_request.hubs[column - m_states.size()];
                m_tangents.push_back({seed, 0, value});
            }
            return;
        }
        std::map<std::size_t, double> gradient;
        for (const Term& term : terms) {
            for (const Weight& weight : m_weights[term.value]) {
                gradient[weight.column] += term.coefficient * weight.value;
            }
        }
        std::vector<Weight> weights;
        weights.reserve(gradient.size());
        for (const auto& [column, value] : gradient) {
            weights.push_back({column, value});
        }
        make_seed(id, std::move(weights));
    }

    void make_seed(Id id, std::vector<Weight> weights) {
        if (weights.empty()) {
            return;
        }
        if (const auto hub = std::ranges::find(m_request.hubs, id); hub != m_request.hubs.end()) {
            weights = {{m_states.size() + (hub - m_request.hubs.begin()), 1}};
        }
        m_weights[id] = std::move(weights);
        m_tangents.push_back({id, 0, m_graph.literal(1)});
    }

    /// The derivative of a sum, column by column.
    std::vector<Entry> spread(const std::vector<Term>& terms) {
        std::vector<std::size_t> touched;
        const auto add = [&](double coefficient, Id varied, Id fixed) {
            for (const Tangent& tangent : tangents(varied)) {
                for (const Weight& weight : m_weights[tangent.seed]) {
                    if (m_columns[weight.column].empty()) {
                        touched.push_back(weight.column);
                    }
                    m_columns[weight.column].push_back({coefficient * weight.value, tangent.value, fixed});
                }
            }
        };
        for (const Term& term : terms) {
            add(term.coefficient, term.value, term.factor);
            if (term.factor != none) {
                add(term.coefficient, term.factor, term.value);
            }
        }
        std::ranges::sort(touched);
        std::vector<Entry> entries;
        entries.reserve(touched.size());
        for (const std::size_t column : touched) {
            entries.push_back({column, fold_sum(m_graph, std::exchange(m_columns[column], {}), column + 1)});
        }
        return entries;
    }

    /// The chain rule for one Keep.
    void chain(std::uint32_t group, std::span<const Partial> partials) {
        std::size_t products = 0;
        for (const Partial& partial : partials) {
            const auto is_sparse = [&](const Tangent& tangent) { return !is_shared(tangent.seed); };
            products += std::ranges::count_if(tangents(source(partial.leaf)), is_sparse);
        }
        const bool wide = products > most_seeds_a_block;

        std::vector<Tangent> totals;
        std::map<std::pair<Id, std::uint32_t>, std::size_t> places;
        for (const Partial& partial : partials) {
            const Expr slope = wide ? keep({&m_graph, partial.value}, group) : Expr{&m_graph, partial.value};
            const std::uint32_t role = m_graph[partial.leaf].op == Op::Port ? m_graph[partial.leaf].tag : 0;
            for (const Tangent& tangent : tangents(source(partial.leaf))) {
                const Expr inner{&m_graph, tangent.value};
                const Expr product = slope * (role == 0 ? inner : port(inner, role));
                const std::uint32_t way = is_shared(tangent.seed) ? 0 : role;
                const auto [place, is_new] = places.try_emplace({tangent.seed, way}, totals.size());
                if (is_new) {
                    totals.push_back({tangent.seed, way, product.id});
                } else {
                    Id& total = totals[place->second].value;
                    total = (Expr{&m_graph, total} + product).id;
                }
            }
        }
        for (const Tangent& total : totals) {
            m_tangents.push_back({total.seed, total.role, keep({&m_graph, total.value}, wide ? 0 : group).id});
        }
    }

    [[nodiscard]] Id source(Id leaf) const { return m_graph[leaf].op == Op::Port ? m_graph[leaf].args[0] : leaf; }

    [[nodiscard]] bool is_shared(Id seed) const {
        return is_product() || std::ranges::find(m_request.shared, seed) != m_request.shared.end();
    }

    Program& m_program;
    Graph& m_graph;
    const Derivative& m_request;
    std::vector<Id> m_states;
    std::vector<Tangent> m_tangents;
    std::vector<std::pair<std::size_t, std::size_t>> m_ranges; // Of m_tangents, for each node.
    std::vector<std::vector<Weight>> m_weights;                // The gradient of each seed.
    std::vector<std::vector<Term>> m_columns;                  // Work space for spread().
};

Id entry_at(Graph& graph, const std::vector<Entry>& row, std::size_t column) {
    const auto found = std::ranges::lower_bound(row, column, {}, &Entry::column);
    return found != row.end() && found->column == column ? found->value : graph.literal(0);
}

/// The outputs A and U. The diagonal and the shared columns are always there, so that folding cannot change them.
std::vector<Id> compress(Program& program, const std::vector<std::vector<Entry>>& rows, std::vector<double> v) {
    Graph& graph = program.graph;
    Sparsity pattern{rows.size(), program.size(Array::State), program.derivative->hubs.size(), {0}, {}, std::move(v)};
    std::vector<std::vector<std::int32_t>> columns(pattern.columns);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const auto include = [&](std::size_t j) {
            if (j < pattern.columns && (columns[j].empty() || std::cmp_not_equal(columns[j].back(), i))) {
                columns[j].push_back(static_cast<std::int32_t>(i));
            }
        };
        for (const Entry& entry : rows[i]) {
            include(entry.column);
        }
        for (const Id seed : program.derivative->shared) {
            if (graph[seed].op == Op::Input) {
                include(graph[seed].index());
            }
        }
        if (pattern.rows == pattern.columns) {
            include(i);
        }
    }
    std::vector<Id> outputs;
    for (std::size_t j = 0; j < pattern.columns; ++j) {
        for (const std::int32_t i : columns[j]) {
            pattern.row_indices.push_back(i);
            outputs.push_back(entry_at(graph, rows[i], j));
        }
        pattern.column_starts.push_back(static_cast<std::int32_t>(outputs.size()));
    }
    for (std::size_t r = 0; r < pattern.rank; ++r) {
        for (const std::vector<Entry>& row : rows) {
            outputs.push_back(entry_at(graph, row, pattern.columns + r));
        }
    }
    program.sparsity = std::move(pattern);
    return outputs;
}

Expr diagonal(Program& program, const std::vector<Entry>& row, std::size_t i, const std::vector<double>& v) {
    const std::size_t columns = program.size(Array::State);
    Total total(program.graph);
    total.add(1, {&program.graph, entry_at(program.graph, row, i)});
    for (std::size_t r = 0; r < program.derivative->hubs.size(); ++r) {
        total.add(v[r * columns + i], {&program.graph, entry_at(program.graph, row, columns + r)});
    }
    return total.sum();
}

} // namespace

void reaction_order(Program& program, const Settings& /*settings*/) {
    if (!program.derivative) {
        return;
    }
    using Form = Derivative::Form;
    const Form form = program.derivative->form;
    Chain chain(program);
    const std::vector<std::vector<Entry>> rows = chain.rows();
    std::vector<double> v = chain.hub_gradients();
    if (form == Form::Dense || form == Form::Sparse) {
        program.outputs = compress(program, rows, std::move(v));
        program.dense = form == Form::Dense;
    } else if (form == Form::Product) {
        program.declare(Array::Direction, program.size(Array::State));
        std::ranges::transform(rows, program.outputs.begin(),
                               [&](const std::vector<Entry>& row) { return entry_at(program.graph, row, 0); });
    } else {
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const Expr entry = diagonal(program, rows[i], i, v);
            program.outputs[i] = (form == Form::Diagonal ? entry : keep(1 / max(abs(entry), smallest_diagonal))).id;
        }
    }
    program.derivative.reset();
    program.partials = {};
}

} // namespace kjit::passes
