// LLVM's time grows faster than the length of a function, and a small scratch area stays in the first caches.
#include "passes/passes.h"

#include "passes/cost_model.h"

#include <algorithm>
#include <map>

namespace kjit::passes {
namespace {

using namespace ir;

/// Cuts one long row of straight-line code into pieces, which pass values on through new slots.
class Cutter {
public:
    Cutter(const BlockLoop& whole, std::size_t piece_size) : m_whole(whole), m_piece_of(whole.body.size(), none) {
        const std::vector<bool> live = whole.body.live(whole.results);
        std::size_t size = 0;
        for (Id id = 0; id < whole.body.size(); ++id) {
            if (live[id] && arity(whole.body[id].op) > 0) {
                m_piece_of[id] = size / piece_size;
                m_pieces.resize(m_piece_of[id] + 1);
                size += instructions(whole.body[id].op);
            }
        }
    }

    [[nodiscard]] bool needed() const { return m_pieces.size() > 1; }

    void append_to(std::vector<Step>& steps, std::size_t& slots) {
        const Graph& body = m_whole.body;
        std::vector<Slot> slot_of(body.size(), none);
        std::vector<Id> mapped(body.size(), none);
        const auto give = [&](std::uint32_t piece, Id value, Slot target) {
            m_pieces[piece].results.push_back(value);
            m_pieces[piece].targets.push_back(target);
        };
        std::map<std::pair<std::uint32_t, Id>, Id> imported;
        const auto take = [&](std::uint32_t piece, Id id) {
            BlockLoop& loop = m_pieces[piece];
            const Node node = body[id];
            if (node.is_number() || m_piece_of[id] == piece) {
                return node.is_number() ? loop.body.add(node) : mapped[id];
            }
            if (node.op != Op::Input && slot_of[id] == none) {
                slot_of[id] = slots++;
                give(m_piece_of[id], mapped[id], slot_of[id]);
            }
            const auto [place, is_new] = imported.try_emplace({piece, id});
            if (is_new) {
                place->second = loop.body.input(Array::Operand, loop.operands.size());
                loop.operands.push_back({node.op == Op::Input ? m_whole.operands[node.index()][0] : slot_of[id]});
            }
            return place->second;
        };
        for (std::size_t r = 0; r < m_whole.results.size(); ++r) {
            slot_of[m_whole.results[r]] = m_whole.targets[r];
        }
        for (Id id = 0; id < body.size(); ++id) {
            if (const std::uint32_t piece = m_piece_of[id]; piece != none) {
                Node node = body[id];
                for (std::size_t i = 0; i < arity(node.op); ++i) {
                    node.args[i] = take(piece, node.args[i]);
                }
                mapped[id] = m_pieces[piece].body.add(node);
            }
        }
        for (std::size_t r = 0; r < m_whole.results.size(); ++r) {
            const Id result = m_whole.results[r];
            const std::uint32_t piece = m_piece_of[result] == none ? 0 : m_piece_of[result];
            give(piece, take(piece, result), m_whole.targets[r]);
        }
        for (BlockLoop& piece : m_pieces) {
            piece.count = piece.extent = 1;
            steps.emplace_back(std::move(piece));
        }
    }

private:
    const BlockLoop& m_whole;
    std::vector<std::uint32_t> m_piece_of;
    std::vector<BlockLoop> m_pieces;
};

void cut(Plan& plan, std::size_t piece_size) {
    std::vector<Step> steps;
    for (Step& step : plan.steps) {
        if (const auto* loop = std::get_if<BlockLoop>(&step); loop != nullptr && loop->is_line()) {
            if (Cutter cutter(*loop, piece_size); cutter.needed()) {
                cutter.append_to(steps, plan.slots);
                continue;
            }
        }
        steps.push_back(std::move(step));
    }
    plan.steps = std::move(steps);
}

/// First-fit allocation of runs of slots.
class Arena {
public:
    explicit Arena(Slot first) : m_end(first) {}

    [[nodiscard]] Slot end() const { return m_end; }

    Slot allocate(std::size_t size) {
        const auto fits = [&](const auto& gap) { return gap.second >= size || gap.first + gap.second == m_end; };
        const auto gap = std::ranges::find_if(m_gaps, fits);
        const Slot start = gap == m_gaps.end() ? m_end : gap->first;
        if (gap != m_gaps.end()) {
            const std::size_t room = gap->second;
            m_gaps.erase(gap);
            if (room > size) {
                m_gaps[start + size] = room - size;
            }
        }
        m_end = std::max<Slot>(m_end, start + size);
        return start;
    }

    void release(Slot start, std::size_t size) {
        if (const auto after = m_gaps.find(start + size); after != m_gaps.end()) {
            size += after->second;
            m_gaps.erase(after);
        }
        const auto gap = m_gaps.emplace(start, size).first;
        if (gap != m_gaps.begin() && std::prev(gap)->first + std::prev(gap)->second == start) {
            std::prev(gap)->second += size;
            m_gaps.erase(gap);
        }
    }

private:
    Slot m_end;
    std::map<Slot, std::size_t> m_gaps;
};

/// The slots that one result of one step is written to.
struct Run {
    Slot old_start;
    std::size_t size;
    std::size_t last_step;
    Slot new_start = 0;
};

/// Tells the run that holds each slot as the steps go by; `none` for the program's inputs.
class Runs {
public:
    explicit Runs(std::size_t slots) : m_run_at(slots, none) {}

    [[nodiscard]] std::uint32_t at(Slot slot) const { return m_run_at[slot]; }
    void write(Slot start, std::size_t size) { std::fill_n(m_run_at.begin() + start, size, m_count++); }

private:
    std::vector<std::uint32_t> m_run_at;
    std::uint32_t m_count = 0;
};

std::vector<Run> find_runs(const Plan& plan) {
    std::vector<Run> runs;
    Runs holder(plan.slots);
    const auto read = [&](Slot slot, std::size_t step) {
        if (holder.at(slot) != none) {
            runs[holder.at(slot)].last_step = step;
        }
    };
    for (std::size_t step = 0; step < plan.steps.size(); ++step) {
        for_each_read(plan.steps[step], [&](Slot slot) { read(slot, step); });
        std::visit(
            [&](const auto& loop) {
                for (const Slot target : loop.targets) {
                    holder.write(target, loop.extent);
                    runs.push_back({target, loop.extent, step});
                }
            },
            plan.steps[step]);
    }
    for (const Slot output : plan.outputs) {
        read(output, plan.steps.size());
    }
    return runs;
}

void reuse_slots(Plan& plan, Slot first_free) {
    std::vector<Run> runs = find_runs(plan);
    std::vector<std::vector<const Run*>> ending(plan.steps.size() + 1);
    Runs holder(plan.slots);
    const auto move = [&](Slot& slot) {
        if (holder.at(slot) != none) {
            const Run& run = runs[holder.at(slot)];
            slot = run.new_start + (slot - run.old_start);
        }
    };
    Arena arena(first_free);
    auto run = runs.begin();
    for (std::size_t step = 0; step < plan.steps.size(); ++step) {
        for_each_read(plan.steps[step], move);
        std::visit(
            [&](auto& loop) {
                for (Slot& target : loop.targets) {
                    holder.write(target, loop.extent);
                    target = run->new_start = arena.allocate(run->size);
                    ending[run->last_step].push_back(&*run);
                    ++run;
                }
            },
            plan.steps[step]);
        for (const Run* dead : ending[step]) {
            arena.release(dead->new_start, dead->size);
        }
    }
    std::ranges::for_each(plan.outputs, move);
    plan.slots = arena.end();
}

} // namespace

void schedule(Program& program, const Settings& settings) {
    if (!program.plan) {
        return;
    }
    if (!settings.in_registers) {
        cut(*program.plan, settings.piece_size);
    }
    reuse_slots(*program.plan, program.first_slot(Array::Operand));
}

} // namespace kjit::passes
