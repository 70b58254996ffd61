#include "tools/reference/comparison.h"

#include "mechanism/spelling.h"

#include <algorithm>
#include <limits>

namespace kjit::reference {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// A rate passes through factors that are far smaller than itself, and in double precision those underflow.
constexpr Real least_magnitude = 1e-200L;

Finding finding(Real error, std::size_t row, std::size_t column, Real actual, Real expected) {
    return {.error = static_cast<double>(error),
            .row = row,
            .column = column,
            .actual = static_cast<double>(actual),
            .expected = static_cast<double>(expected)};
}

/// Gathers PaperErrors entry by entry.
class PaperSums {
public:
    PaperSums(const MatrixReader& reader, const double* actual) {
        std::vector<Real> row;
        Real squares = 0;
        for (std::size_t i = 0; i < reader.rows(); ++i) {
            reader.row(actual, i, row);
            for (const Real entry : row) {
                squares += entry * entry;
            }
        }
        m_cut_off = std::sqrt(squares) / 1e20L;
    }

    void add(Real expected, Real actual, std::size_t row, std::size_t column) {
        const Real difference = expected - actual;
        m_differences += difference * difference;
        m_expected += expected * expected;
        if (expected != 0 && std::abs(actual) >= m_cut_off) {
            const Real relative = std::abs(difference / expected);
            m_relative += relative * relative;
            if (relative > m_worst.error) {
                m_worst = finding(relative, row, column, actual, expected);
            }
        }
    }

    [[nodiscard]] PaperErrors result() const {
        if (!std::isfinite(m_differences)) {
            return {infinity, infinity, m_worst};
        }
        const Real e_norm = m_differences == 0 ? 0 : std::sqrt(m_differences / m_expected);
        return {static_cast<double>(std::sqrt(m_relative)), static_cast<double>(e_norm), m_worst};
    }

private:
    Real m_cut_off;
    Real m_relative = 0; // These three are sums of squares.
    Real m_differences = 0;
    Real m_expected = 0;
    Finding m_worst;
};

Discrepancy compare_state(const Reference& reference, Function function, const Arguments& arguments, std::size_t state,
                          std::span<const double> actual, const MatrixReader& reader, Side side) {
    const double parameter = arguments.parameter[state];
    const double* input = arguments.input_of(state);
    switch (function) {
    case Function::Jacobian:
    case Function::SparseJacobian:
        return compare(reference.source_terms(parameter, input, side), reader, actual.data());
    case Function::MolarJacobian:
        return compare(reference.molar_rates(input, side), reader, actual.data());
    case Function::TemperatureFromEnthalpy:
    case Function::TemperatureFromEnergy: {
        // A jump in the fits can leave two answers, so look for the one nearest to the kernel's.
        std::vector<double> start(input, input + arguments.input_size);
        start[0] = std::isfinite(actual[0]) && actual[0] > 0 ? actual[0] : start[0];
        return compare(reference.evaluate(function, parameter, start.data()), actual);
    }
    default:
        return compare(reference.evaluate(function, parameter, input, arguments.direction_of(state), side), actual);
    }
}

} // namespace

void Discrepancy::add(const Value& expected, Real actual, std::size_t row, std::size_t column) {
    ++(expected.determined() ? compared : undetermined);
    const Real difference = std::abs(actual - expected.value);
    const Real scale = expected.magnitude + least_magnitude;
    if (!(difference <= worst.error * scale)) {
        const Real error = std::isfinite(difference) && std::isfinite(scale) ? difference / scale : infinity;
        if (error > worst.error) {
            worst = finding(error, row, column, actual, expected.value);
        }
    }
}

void Discrepancy::merge(const Discrepancy& other, std::size_t state) {
    compared += other.compared;
    undetermined += other.undetermined;
    if (other.worst.error > worst.error) {
        worst = other.worst;
        worst.state = state;
    }
}

std::string Discrepancy::str() const {
    return "error " + format_number(worst.error, 3) + " at state " + std::to_string(worst.state) + ", entry (" +
           std::to_string(worst.row) + ", " + std::to_string(worst.column) + "): " + format_number(worst.actual) +
           " for " + format_number(worst.expected) + "; " + std::to_string(compared) + " compared, " +
           std::to_string(undetermined) + " undetermined";
}

MatrixReader::MatrixReader(std::size_t rows, std::size_t columns) : m_rows(rows), m_columns(columns) {}

MatrixReader::MatrixReader(const Sparsity& sparsity)
    : m_rows(sparsity.rows), m_columns(sparsity.columns), m_sparsity(&sparsity), m_stored(sparsity.rows) {
    for (std::size_t j = 0; j < m_columns; ++j) {
        for (auto offset = sparsity.column_starts.at(j); offset < sparsity.column_starts.at(j + 1); ++offset) {
            m_stored.at(sparsity.row_indices.at(offset)).push_back({j, static_cast<std::size_t>(offset)});
        }
    }
}

void MatrixReader::row(const double* output, std::size_t i, std::vector<Real>& entries) const {
    entries.resize(m_columns);
    if (m_sparsity == nullptr) {
        for (std::size_t j = 0; j < m_columns; ++j) {
            entries[j] = output[i + m_rows * j];
        }
        return;
    }
    const double* u = output + m_sparsity->row_indices.size();
    for (std::size_t j = 0; j < m_columns; ++j) {
        Real entry = 0;
        for (std::size_t r = 0; r < m_sparsity->rank; ++r) {
            entry += Real(u[i + m_rows * r]) * m_sparsity->v[j + m_columns * r];
        }
        entries[j] = entry;
    }
    for (const Stored& stored : m_stored[i]) {
        entries[stored.column] += output[stored.offset];
    }
}

Discrepancy compare(std::span<const Value> expected, std::span<const double> actual) {
    if (expected.size() != actual.size()) {
        throw Error("expected " + std::to_string(expected.size()) + " results, not " + std::to_string(actual.size()));
    }
    Discrepancy result;
    for (std::size_t i = 0; i < expected.size(); ++i) {
        result.add(expected[i], actual[i], i);
    }
    return result;
}

Discrepancy compare(const Linearisation& expected, const MatrixReader& reader, const double* actual,
                    PaperErrors* errors) {
    if (expected.rows() != reader.rows() || expected.columns() != reader.columns()) {
        throw Error("the Jacobian's shape is not that of the reference");
    }
    std::optional<PaperSums> sums;
    if (errors != nullptr) {
        sums.emplace(reader, actual);
    }
    Discrepancy result;
    std::vector<Value> expected_row;
    std::vector<Real> actual_row;
    for (std::size_t i = 0; i < reader.rows(); ++i) {
        expected.row(i, expected_row);
        reader.row(actual, i, actual_row);
        for (std::size_t j = 0; j < reader.columns(); ++j) {
            const Value& entry = expected_row[j];
            result.add(entry, actual_row[j], i, j);
            if (sums && entry.determined()) {
                // Terms that cancel exactly leave only the reference's own rounding, which stands for zero.
                sums->add(std::abs(entry.value) > 1e-18L * entry.magnitude ? entry.value : 0, actual_row[j], i, j);
            }
        }
    }
    if (sums) {
        *errors = sums->result();
    }
    return result;
}

PaperErrors paper_errors(const MatrixReader& reader, const double* expected, const double* actual) {
    PaperSums sums(reader, actual);
    for (std::size_t j = 0; j < reader.columns(); ++j) {
        for (std::size_t i = 0; i < reader.rows(); ++i) {
            sums.add(expected[i + reader.rows() * j], actual[i + reader.rows() * j], i, j);
        }
    }
    return sums.result();
}

Discrepancy compare(const Reference& reference, Function function, const Arguments& arguments,
                    std::span<const double> output, const Sparsity* sparsity) {
    const std::size_t n = arguments.input_size;
    const MatrixReader reader = sparsity != nullptr ? MatrixReader(*sparsity) : MatrixReader(n, n);
    Discrepancy result;
    for (std::size_t state = 0; state < arguments.count; ++state) {
        const std::size_t size = output.size() / arguments.count;
        const auto actual = output.subspan(state * size, size);
        Discrepancy found = compare_state(reference, function, arguments, state, actual, reader, Side::Above);
        if (!found.passed()) {
            const Discrepancy below = compare_state(reference, function, arguments, state, actual, reader, Side::Below);
            found = below.worst.error < found.worst.error ? below : found;
        }
        result.merge(found, state);
    }
    return result;
}

std::vector<double> run(const Kernel& kernel, Function function, const Arguments& arguments, bool single) {
    if (kernel.input_size(function) != arguments.input_size) {
        throw Error("the kernel's inputs are not those of the reference");
    }
    const std::size_t size = kernel.output_size(function);
    std::vector<double> output(arguments.count * size, std::numeric_limits<double>::quiet_NaN());
    if (!single) {
        kernel.evaluate(function, arguments.batch(output.data()));
        return output;
    }
    for (std::size_t s = 0; s < arguments.count; ++s) {
        kernel.evaluate(function, arguments.parameter[s], arguments.input_of(s), output.data() + s * size,
                        arguments.direction_of(s));
    }
    return output;
}

Discrepancy check(const Reference& reference, const Kernel& kernel, Function function, const formats::States& states,
                  bool single) {
    const Arguments arguments = arrange_for_checking(reference, function, states);
    return compare(reference, function, arguments, run(kernel, function, arguments, single),
                   is_structured(function) ? &kernel.sparsity(function) : nullptr);
}

} // namespace kjit::reference
