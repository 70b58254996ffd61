// The loops of a plan. With states in the lanes they take a row at a time; with one state, a vector of rows.
#include "codegen/builder.h"

#include <algorithm>

namespace kjit::codegen {
namespace {

using ir::Slot;
using passes::Lanes;

/// How a loop finds the slots of one operand column.
struct Access {
    enum class Kind {
        Uniform,     // The same in every row.
        Consecutive, // One further each row.
        Listed,      // At a fixed distance from those that a list in the table gives.
    };
    Kind kind = Kind::Uniform;
    std::size_t list = 0;
    std::int64_t distance = 0;
};

bool at_fixed_distance(const std::vector<Slot>& a, const std::vector<Slot>& b) {
    return std::ranges::equal(a, b, [&](Slot x, Slot y) { return x - a[0] == y - b[0]; });
}

class BlockEmitter {
public:
    BlockEmitter(Builder& builder, const ir::BlockLoop& loop)
        : b(builder), m_loop(loop), m_rows(loop.count == 1 ? 1 : b.request.settings.block_width),
          m_width(m_rows * b.states()), m_padded(std::max(loop.count, m_rows)) {
        for (const std::vector<Slot>& column : loop.operands) {
            m_accesses.push_back(classify(column));
        }
    }

    void emit() {
        if (m_loop.count == 1) {
            emit_body(
                b, m_loop, m_width, [&](const ir::Node& input) { return uniform(input.index()); },
                [&](std::size_t r, Value* value) { b.store(value, b.slot(m_loop.targets[r])); });
            return;
        }
        Values uniforms(m_accesses.size());
        for (std::size_t column = 0; column < uniforms.size(); ++column) {
            uniforms[column] = m_accesses[column].kind == Access::Kind::Uniform ? uniform(column) : nullptr;
        }
        Value* table = b.table(write_table());
        b.for_each_piece(m_padded, m_rows, [&](Value* piece, Value* first) {
            emit_rows(b.at(table, piece, entry_bytes()), b.at(b.scratch, first, b.slot_bytes()), uniforms);
        });
    }

private:
    Access classify(const std::vector<Slot>& column) {
        if (std::ranges::adjacent_find(column, std::not_equal_to()) == column.end()) {
            return {Access::Kind::Uniform};
        }
        const auto is_gap = [](Slot x, Slot y) { return y != x + 1; };
        if (m_padded == m_loop.count && std::ranges::adjacent_find(column, is_gap) == column.end()) {
            return {Access::Kind::Consecutive};
        }
        const auto known = std::ranges::find_if(m_lists, [&](const auto* list) { return at_fixed_distance(*list, column); });
        const std::size_t list = known - m_lists.begin();
        if (known == m_lists.end()) {
            m_lists.push_back(&column);
        }
        return {Access::Kind::Listed, list, std::int64_t{column[0]} - std::int64_t{(*m_lists[list])[0]}};
    }

    Value* uniform(std::size_t column) {
        return b.splat(m_rows, b.load(b.slot(m_loop.operands[column][0]), b.states()));
    }

    // Each pass of the loop has one entry in the table: its constants, and then its lists.
    [[nodiscard]] std::size_t constant_offset(std::size_t column) const { return column * m_rows * number_bytes; }
    [[nodiscard]] std::size_t list_offset(std::size_t list) const {
        return constant_offset(m_loop.constants.size()) + list * m_rows * index_bytes;
    }
    [[nodiscard]] std::size_t entry_bytes() const { return llvm::alignTo(list_offset(m_lists.size()), constant_offset(1)); }

    /// Padding repeats the last row, so that it computes nothing that could trap.
    std::size_t write_table() {
        const std::size_t start = b.tables.start();
        for (const std::size_t first : piece_starts(m_padded, m_rows)) {
            const auto row = [&](std::size_t lane) { return std::min(first + lane, m_loop.count - 1); };
            for (const std::vector<double>& column : m_loop.constants) {
                for (std::size_t lane = 0; lane < m_rows; ++lane) {
                    b.tables.add_number(column[row(lane)]);
                }
            }
            for (const std::vector<Slot>* list : m_lists) {
                for (std::size_t lane = 0; lane < m_rows; ++lane) {
                    b.tables.add_index((*list)[row(lane)] * b.slot_bytes());
                }
            }
            b.tables.align(constant_offset(1));
        }
        return start;
    }

    /// `here` is the scratch memory, moved on to the first of the rows.
    void emit_rows(Value* entry, Value* here, const Values& uniforms) {
        Values lists(m_lists.size());
        const auto read = [&](const ir::Node& input) {
            const std::size_t column = input.index();
            if (input.array() == ir::Array::Constant) {
                return b.splat(b.states(), b.load_constant(b.real(m_rows), b.at(entry, constant_offset(column))));
            }
            const auto [kind, list, distance] = m_accesses[column];
            if (kind == Access::Kind::Uniform) {
                return uniforms[column];
            }
            if (kind == Access::Kind::Consecutive) {
                return b.load(b.at(here, m_loop.operands[column][0] * b.slot_bytes()), m_width);
            }
            if (lists[list] == nullptr) {
                lists[list] = b.load_constant(b.index(m_rows), b.at(entry, list_offset(list)));
            }
            return b.fetch(b.at(b.scratch, distance * static_cast<std::int64_t>(b.slot_bytes())), lists[list]);
        };
        // The stores come last, as LLVM cannot tell that they leave the operands alone.
        Values results(m_loop.results.size());
        emit_body(b, m_loop, m_width, read, [&](std::size_t r, Value* value) { results[r] = value; });
        for (std::size_t r = 0; r < results.size(); ++r) {
            b.store(results[r], b.at(here, m_loop.targets[r] * b.slot_bytes()));
        }
    }

    Builder& b;
    const ir::BlockLoop& m_loop;
    std::size_t m_rows;  // At once.
    std::size_t m_width; // Doubles in a value.
    std::size_t m_padded;
    std::vector<Access> m_accesses;
    std::vector<const std::vector<Slot>*> m_lists;
};

/// A slice is what one run of the inner loop adds up: one row, or as many rows as the loop is wide.
class SumEmitter {
public:
    SumEmitter(Builder& builder, const ir::SumLoop& loop)
        : b(builder), m_loop(loop), m_rows(b.request.lanes == Lanes::Rows ? loop.width : 1),
          m_slices(loop.along_rows ? loop.count() : loop.extent / loop.width),
          m_has_factors(!loop.terms.empty() && loop.terms[0].factor != ir::none),
          m_has_coefficients(std::ranges::any_of(loop.terms, [](const ir::Term& term) { return term.coefficient != 1; })) {}

    void emit() {
        Value* lengths = b.table(b.tables.start());
        for (std::size_t slice = 0; slice < m_slices; ++slice) {
            b.tables.add_index(length(slice));
        }
        Value* entries = b.table(b.tables.start());
        for (std::size_t slice = 0; slice < m_slices; ++slice) {
            for (std::size_t step = 0, steps = length(slice); step < steps; ++step) {
                write_entry(slice, step);
            }
        }
        b.for_each(b.getInt64(m_slices), {entries}, [&](Value* slice, Values& next_entry) {
            Value* steps = b.load_constant(b.index(1), b.at(lengths, slice, index_bytes));
            Values carried(m_loop.width / m_rows, llvm::ConstantFP::get(b.real(m_rows * b.states()), 0.0));
            carried.push_back(next_entry[0]);
            carried = b.for_each(b.CreateZExt(steps, b.getInt64Ty()), std::move(carried),
                                 [&](Value* /*step*/, Values& values) { add_terms(values); });
            next_entry[0] = carried.back();
            carried.pop_back();
            store_totals(slice, std::move(carried));
        });
    }

private:
    [[nodiscard]] std::size_t length(std::size_t slice) const {
        if (m_loop.along_rows) {
            return std::max<std::size_t>(1, llvm::divideCeil(m_loop.row(slice).size(), m_loop.width));
        }
        std::size_t longest = 1;
        for (std::size_t row = slice * m_loop.width; row < std::min((slice + 1) * m_loop.width, m_loop.count()); ++row) {
            longest = std::max(longest, m_loop.row(row).size());
        }
        return longest;
    }

    [[nodiscard]] ir::Term term(std::size_t slice, std::size_t step, std::size_t lane) const {
        const std::size_t row = m_loop.along_rows ? slice : slice * m_loop.width + lane;
        const std::size_t place = m_loop.along_rows ? step * m_loop.width + lane : step;
        const bool exists = row < m_loop.count() && place < m_loop.row(row).size();
        return exists ? m_loop.row(row)[place] : ir::Term{0, ir::zero_slot, ir::zero_slot};
    }

    // Each step has one entry in the table: its coefficients, the offsets of its values, and those of its factors.
    [[nodiscard]] std::size_t values_offset() const { return m_has_coefficients ? m_loop.width * number_bytes : 0; }
    [[nodiscard]] std::size_t factors_offset() const { return values_offset() + m_loop.width * index_bytes; }
    [[nodiscard]] std::size_t entry_bytes() const {
        return llvm::alignTo(factors_offset() + (m_has_factors ? m_loop.width * index_bytes : 0), number_bytes);
    }

    void write_entry(std::size_t slice, std::size_t step) {
        for (std::size_t lane = 0; lane < m_loop.width && m_has_coefficients; ++lane) {
            b.tables.add_number(term(slice, step, lane).coefficient);
        }
        for (std::size_t lane = 0; lane < m_loop.width; ++lane) {
            b.tables.add_index(term(slice, step, lane).value * b.slot_bytes());
        }
        for (std::size_t lane = 0; lane < m_loop.width && m_has_factors; ++lane) {
            b.tables.add_index(term(slice, step, lane).factor * b.slot_bytes());
        }
        b.tables.align(number_bytes);
    }

    /// `carried` holds the running totals, and then the table entry.
    void add_terms(Values& carried) {
        Value* entry = carried.back();
        for (std::size_t i = 0; i + 1 < carried.size(); ++i) {
            const auto operand = [&](std::size_t offset) {
                return b.fetch(b.scratch, b.load_constant(b.index(m_rows), b.at(entry, offset + i * index_bytes)));
            };
            Value* product = operand(values_offset());
            if (m_has_factors) {
                product = b.CreateFMul(product, operand(factors_offset()));
            }
            if (m_has_coefficients) {
                Value* coefficient = b.load_constant(b.real(m_rows), b.at(entry, i * number_bytes));
                product = b.CreateFMul(product, b.splat(b.states(), coefficient));
            }
            carried[i] = b.CreateFAdd(carried[i], product);
        }
        carried.back() = b.at(entry, entry_bytes());
    }

    void store_totals(Value* slice, Values totals) {
        Value* target = b.at(b.slot(m_loop.targets[0]), slice, (m_loop.along_rows ? 1 : m_loop.width) * b.slot_bytes());
        if (m_loop.along_rows) {
            totals = {add_up(std::move(totals))};
        }
        for (std::size_t i = 0; i < totals.size(); ++i) {
            b.store(totals[i], b.at(target, i * b.slot_bytes()));
        }
    }

    Value* add_up(Values totals) {
        for (std::size_t half = totals.size() / 2; half > 0; half /= 2) {
            for (std::size_t i = 0; i < half; ++i) {
                totals[i] = b.CreateFAdd(totals[i], totals[i + half]);
            }
        }
        if (m_rows == 1) {
            return totals[0];
        }
        auto* sum = llvm::cast<llvm::Instruction>(b.CreateFAddReduce(llvm::ConstantFP::get(b.real(1), -0.0), totals[0]));
        sum->setHasAllowReassoc(true);
        return sum;
    }

    Builder& b;
    const ir::SumLoop& m_loop;
    std::size_t m_rows; // Terms in one vector.
    std::size_t m_slices;
    bool m_has_factors;
    bool m_has_coefficients;
};

} // namespace

void emit_step(Builder& builder, const ir::Step& step) {
    if (const auto* block = std::get_if<ir::BlockLoop>(&step)) {
        BlockEmitter(builder, *block).emit();
    } else {
        SumEmitter(builder, std::get<ir::SumLoop>(step)).emit();
    }
}

} // namespace kjit::codegen
