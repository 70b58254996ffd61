// Loops make the code, and so the compile time, independent of the size of the model.
// Sums read their terms where the blocks left them, so no two rows of a loop ever write the same slot.
#include "passes/passes.h"

#include "passes/shapes.h"

#include <algorithm>
#include <utility>

namespace kjit::passes {
namespace {

using namespace ir;

/// Rows are sorted by length so that little is padded, but only so many at a time, so that neighbours stay close.
constexpr std::size_t sorting_window = 256;
/// A row of this many steps wastes little when it is summed on its own.
constexpr std::size_t long_row_steps = 3;

class Reroller {
public:
    Reroller(const Program& program, const Settings& settings)
        : m_graph(program.graph), m_settings(settings), m_units(m_graph, program.outputs), m_shapes(m_graph, m_units),
          m_slots(m_graph.size()), m_waiting(m_units.size()), m_heights(m_units.size()), m_queues(m_shapes.size()) {
        m_plan.slots = program.first_slot(Array::Operand);
        for (Id id = 0; id < m_graph.size(); ++id) {
            if (const Node node = m_graph[id]; node.op == Op::Input) {
                m_slots[id] = program.first_slot(node.array()) + node.index();
            }
        }
        for (auto unit = m_units.in_order().rbegin(); unit != m_units.in_order().rend(); ++unit) {
            for (const Units::Index user : m_units.users(*unit)) {
                m_heights[*unit] = std::max(m_heights[*unit], m_heights[user] + 1);
            }
            ++m_queues[m_shapes.shape_of(*unit)].remaining;
            m_waiting[*unit] = m_units.sources(*unit).size();
            if (m_waiting[*unit] == 0) {
                make_ready(*unit);
            }
        }
    }

    Plan run(std::span<const Id> outputs) {
        for (Shapes::Index shape = next_shape(); shape != none; shape = next_shape()) {
            Queue& queue = m_queues[shape];
            std::vector<Units::Index> rows = std::exchange(queue.ready, {});
            queue.remaining -= rows.size();
            queue.height = 0;
            std::ranges::sort(rows);
            if (shape == Shapes::plain_sum || shape == Shapes::product_sum) {
                add_sums(rows, shape == Shapes::product_sum);
            } else {
                add_blocks(rows);
            }
            for (const Units::Index unit : rows) {
                for (const Units::Index user : m_units.users(unit)) {
                    if (--m_waiting[user] == 0) {
                        make_ready(user);
                    }
                }
            }
        }
        for (const Id output : outputs) {
            m_plan.outputs.push_back(m_slots[output]);
        }
        return std::move(m_plan);
    }

private:
    struct Queue {
        std::vector<Units::Index> ready;
        std::size_t remaining = 0;
        std::size_t height = 0; // The longest chain of units that waits for a ready one.
    };

    void make_ready(Units::Index unit) {
        Queue& queue = m_queues[m_shapes.shape_of(unit)];
        queue.ready.push_back(unit);
        queue.height = std::max(queue.height, m_heights[unit]);
    }

    /// A shape that can be finished in one loop if there is one, and among those the most urgent.
    [[nodiscard]] Shapes::Index next_shape() const {
        const auto rank = [](const Queue& queue) {
            return std::tuple(!queue.ready.empty(), queue.ready.size() == queue.remaining, queue.height);
        };
        const auto best = std::ranges::max_element(m_queues, {}, rank);
        return best->ready.empty() ? none : static_cast<Shapes::Index>(best - m_queues.begin());
    }

    /// Gives slots to one result of each row.
    Slot place(std::span<const Units::Index> rows, std::size_t result, std::size_t extent) {
        const Slot target = m_plan.slots;
        for (std::size_t i = 0; i < rows.size(); ++i) {
            m_slots[m_units.results(rows[i])[result]] = target + i;
        }
        m_plan.slots += extent;
        return target;
    }

    void add_blocks(std::span<const Units::Index> rows) {
        BlockLoop loop = m_shapes.make_loop(rows, m_slots);
        loop.extent = rows.size() == 1 ? 1 : std::max(rows.size(), m_settings.block_width);
        for (std::size_t result = 0; result < loop.results.size(); ++result) {
            loop.targets.push_back(place(rows, result, loop.extent));
        }
        m_plan.steps.emplace_back(std::move(loop));
    }

    void add_sums(std::vector<Units::Index> rows, bool products) {
        const std::size_t width = m_settings.sum_width;
        const auto length = [&](Units::Index unit) { return m_graph.terms(m_units.results(unit)[0]).size(); };
        std::ranges::stable_sort(rows, {}, [&](Units::Index unit) { return m_graph[m_units.results(unit)[0]].tag; });
        const auto is_short = [&](Units::Index unit) { return width == 1 || length(unit) < long_row_steps * width; };
        std::size_t short_rows = std::ranges::stable_partition(rows, is_short).begin() - rows.begin();
        if (2 * short_rows <= width) {
            short_rows = 0;
        }
        const std::span all(rows);
        for (const bool along_rows : {false, true}) {
            const std::span part = along_rows ? all.subspan(short_rows) : all.first(short_rows);
            for (std::size_t first = 0; first < part.size(); first += sorting_window) {
                std::ranges::stable_sort(part.subspan(first, std::min(sorting_window, part.size() - first)), {}, length);
            }
            if (!part.empty()) {
                add_sum_loop(part, products, along_rows);
            }
        }
    }

    void add_sum_loop(std::span<const Units::Index> rows, bool products, bool along_rows) {
        SumLoop loop;
        loop.width = m_settings.sum_width;
        loop.along_rows = along_rows;
        for (const Units::Index unit : rows) {
            for (const Term& term : m_graph.terms(m_units.results(unit)[0])) {
                const Slot factor = term.factor != none ? m_slots[term.factor] : products ? one_slot : none;
                loop.terms.push_back({term.coefficient, m_slots[term.value], factor});
            }
            loop.starts.push_back(loop.terms.size());
        }
        loop.extent = along_rows ? rows.size() : (rows.size() + loop.width - 1) / loop.width * loop.width;
        loop.targets = {place(rows, 0, loop.extent)};
        m_plan.steps.emplace_back(std::move(loop));
    }

    const Graph& m_graph;
    const Settings& m_settings;
    Units m_units;
    Shapes m_shapes;
    std::vector<Slot> m_slots;
    std::vector<std::size_t> m_waiting;
    std::vector<std::size_t> m_heights;
    std::vector<Queue> m_queues;
    Plan m_plan;
};

} // namespace

void reroll(Program& program, const Settings& settings) {
    if (program.plan) {
        return;
    }
    store_outputs(program);
    program.plan = Reroller(program, settings).run(program.outputs);
    program.graph = {};
    program.outputs = {};
}

} // namespace kjit::passes
