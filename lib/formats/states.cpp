#include "formats/states.h"

#include "formats/npy.h"
#include "formats/text.h"
#include "mechanism/names.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

namespace kjit::formats {
namespace {

constexpr std::size_t max_file_bytes = std::size_t{8} << 30U;
constexpr std::size_t max_errors = 10;
constexpr std::size_t max_title_lines = 100;

/// A line of a CSV file, or a row of an array.
struct Place {
    std::size_t line = 0;
    std::string_view text{};
    std::size_t row = 0; // Counted from 1.
};

/// Checks states and gathers them, with what is wrong with them.
class Collector {
public:
    Collector(const Mechanism& mechanism, const std::string& file) : m_mechanism(mechanism), m_file(file) {
        states.species = mechanism.species().size();
    }

    void error(const Place& place, const std::string& message) {
        m_errors.push_back(diagnostic(Diagnostic::Severity::Error, "states", place, message));
        if (m_errors.size() == max_errors) {
            stop_on_errors();
        }
    }

    void warn(const std::string& kind, const Place& place, const std::string& message) {
        states.warnings.push_back(diagnostic(Diagnostic::Severity::Warning, kind, place, message));
    }

    void stop_on_errors() const {
        if (!m_errors.empty()) {
            throw Error(m_errors);
        }
    }

    void add(const Place& place, double temperature, double mechanical, std::vector<double>& fractions, bool by_moles) {
        const double sum = std::accumulate(fractions.begin(), fractions.end(), 0.0);
        const auto lowest = std::min_element(fractions.begin(), fractions.end());
        if (!std::isfinite(temperature) || temperature <= 0) {
            error(place, "the temperature must be positive, in K, and is " + format_number(temperature));
        } else if (!std::isfinite(mechanical) || mechanical <= 0) {
            error(place, std::string(states.by_density ? "the density" : "the pressure") +
                             " must be positive, and is " + format_number(mechanical));
        } else if (!std::isfinite(sum) || sum <= 0) {
            error(place, "the fractions add up to " + format_number(sum));
        } else if (*lowest < -0.01 * sum) {
            // Solvers leave small negative amounts, and kernels take them.
            error(place, "the fraction of " + m_mechanism.species()[lowest - fractions.begin()] + " is " +
                             format_number(*lowest) + ", far below zero");
        } else {
            if (by_moles) {
                to_mass_fractions(fractions);
            } else if (std::abs(sum - 1) > 1e-3 && m_unbalanced++ == 0) {
                warn("fraction-sum", place, "the mass fractions add up to " + format_number(sum, 6) + ", not 1");
            }
            states.add(temperature, mechanical, fractions);
        }
    }

    States finish() {
        if (m_errors.empty() && states.size() == 0) {
            error({}, "the file holds no states");
        }
        stop_on_errors();
        if (m_unbalanced > 1) {
            states.warnings.back().message += "; " + std::to_string(m_unbalanced - 1) + " more states are off too";
        }
        return std::move(states);
    }

    States states;

private:
    [[nodiscard]] Diagnostic diagnostic(Diagnostic::Severity severity, const std::string& kind, const Place& place,
                                        const std::string& message) const {
        const std::string prefix = place.row > 0 ? "state " + std::to_string(place.row) + ": " : "";
        return {severity, kind, m_file, static_cast<int>(place.line), prefix + message, excerpt(place.text)};
    }

    void to_mass_fractions(std::vector<double>& fractions) const {
        const std::vector<double>& weights = m_mechanism.molecular_weights();
        const double mass = std::inner_product(fractions.begin(), fractions.end(), weights.begin(), 0.0);
        for (std::size_t k = 0; k < fractions.size(); ++k) {
            fractions[k] = fractions[k] * weights[k] / mass;
        }
    }

    const Mechanism& m_mechanism;
    const std::string& m_file;
    std::vector<Diagnostic> m_errors;
    std::size_t m_unbalanced = 0;
};

void read_array(const NpyArray& array, Collector& collector) {
    const std::size_t species = collector.states.species;
    const std::size_t width = array.shape().empty() ? 1 : array.shape().back();
    if (width != species + 3) {
        collector.error({}, "the last axis must be [t, T, p] and the mass fractions of " + std::to_string(species) +
                                " species, which makes " + std::to_string(species + 3) + " values, not " +
                                std::to_string(width));
        return;
    }
    collector.states.mass_fractions.reserve(array.size() / width * species);
    std::vector<double> fractions(species);
    for (std::size_t row = 0; row < array.size() / width; ++row) {
        for (std::size_t k = 0; k < species; ++k) {
            fractions[k] = array[row * width + 3 + k];
        }
        collector.add({.row = row + 1}, array[row * width + 1], array[row * width + 2], fractions, false);
    }
}

/// The fields of a line, without quotes and outer blanks, and without empty ones at the end.
/// A blank as the separator stands for any run of blanks.
std::vector<std::string> split_fields(std::string_view line, char separator) {
    std::vector<std::string> fields(1);
    bool quoted = false;
    for (std::size_t i = 0; i < line.size(); ++i) {
        if (line[i] == '"' && quoted && line.substr(i + 1).starts_with('"')) {
            fields.back() += line[i++];
        } else if (line[i] == '"') {
            quoted = !quoted;
        } else if (quoted || (separator == ' ' ? !is_blank(line[i]) : line[i] != separator)) {
            fields.back() += line[i];
        } else if (separator != ' ' || !fields.back().empty()) {
            fields.emplace_back();
        }
    }
    for (std::string& field : fields) {
        field = std::string(trim(field));
    }
    while (!fields.empty() && fields.back().empty()) {
        fields.pop_back();
    }
    return fields;
}

struct Column {
    enum class Kind { Temperature, Pressure, Density, MassFraction, MoleFraction, Other };

    Kind kind = Kind::Other;
    std::string name{};
    std::string unit{}; // As in "T (K)" or "P [Pa]".
    std::size_t species = 0;

    explicit Column(std::string heading) : name(std::move(heading)) {
        const std::string upper = to_upper(name);
        const std::size_t bracket = upper.find_first_of("([");
        const std::string_view word = trim(std::string_view(upper).substr(0, bracket));
        if (upper.starts_with("Y_") || upper.starts_with("X_")) {
            kind = upper[0] == 'Y' ? Kind::MassFraction : Kind::MoleFraction;
            return;
        }
        if (word == "T" || word == "TEMP" || word == "TEMPERATURE") {
            kind = Kind::Temperature;
        } else if (word == "P" || word == "PRESSURE") {
            kind = Kind::Pressure;
        } else if (word == "D" || word == "RHO" || word == "DENSITY") {
            kind = Kind::Density;
        }
        if (bracket != std::string::npos) {
            unit = trim(std::string_view(upper).substr(bracket + 1, upper.find_first_of(")]") - bracket - 1));
        }
    }

    [[nodiscard]] bool is_fraction() const { return kind == Kind::MassFraction || kind == Kind::MoleFraction; }
    /// A small t is the time, unless no other column is the temperature.
    [[nodiscard]] bool may_be_time() const { return trim(name.substr(0, name.find_first_of("(["))) == "t"; }
};

class CsvReader {
public:
    CsvReader(const Mechanism& mechanism, Collector& collector) : m_mechanism(mechanism), m_collector(collector) {}

    void read(std::string_view text) {
        const std::vector<std::string_view> lines = split_lines(text);
        const std::size_t header = find_header(lines);
        m_collector.stop_on_errors();
        for (std::size_t i = header + 1; i < lines.size(); ++i) {
            const std::vector<std::string> fields = split_fields(lines[i], m_separator);
            if (!fields.empty() && !fields[0].starts_with('#')) {
                read_row({i + 1, lines[i]}, fields);
            }
        }
    }

private:
    using Kind = Column::Kind;

    /// The header is the line above the first row of numbers that names the most columns. Lines before it are a title.
    std::size_t find_header(const std::vector<std::string_view>& lines) {
        std::size_t header = 0;
        std::ptrdiff_t most_known = 0;
        std::size_t i = 0;
        for (; i < std::min(lines.size(), max_title_lines) && !is_numbers(lines[i]); ++i) {
            // NumPy's savetxt puts a # before the header.
            const std::string_view line = lines[i].substr(std::min(lines[i].find_first_not_of("# "), lines[i].size()));
            for (const char separator : {' ', '\t', ';', ','}) {
                const std::vector<std::string> fields = split_fields(line, separator);
                std::vector<Column> columns(fields.begin(), fields.end());
                const auto known =
                    std::ranges::count_if(columns, [](const Column& c) { return c.kind != Kind::Other; });
                if (known >= std::max<std::ptrdiff_t>(most_known, 1) &&
                    line.find(separator) != std::string_view::npos) {
                    most_known = known;
                    header = i;
                    m_separator = separator;
                    m_columns = std::move(columns);
                }
            }
        }
        if (most_known > 0) {
            read_header({header + 1, lines[header]});
        } else if (std::ranges::all_of(lines, [](std::string_view line) { return trim(line).empty(); })) {
            m_collector.error({}, "the file is empty");
        } else {
            m_collector.error({1, lines[0]}, "expected a header such as T,P,Y_H2,Y_O2 before the first state");
        }
        return header;
    }

    static bool is_numbers(std::string_view line) {
        return line.find_first_not_of("0123456789+-.eEdD,; \t\"") == std::string_view::npos &&
               line.find_first_of(",; \t") != std::string_view::npos && std::ranges::any_of(line, is_digit);
    }

    [[nodiscard]] std::ptrdiff_t count(Kind kind) const { return std::ranges::count(m_columns, kind, &Column::kind); }

    void read_header(const Place& place) {
        join_split_names();
        const bool has_temperature = std::ranges::any_of(
            m_columns, [](const Column& c) { return c.kind == Kind::Temperature && !c.may_be_time(); });
        const bool has_pressure = count(Kind::Pressure) > 0;
        std::vector<bool> seen(m_mechanism.species().size());
        for (Column& column : m_columns) {
            if ((has_temperature && column.may_be_time()) || (has_pressure && column.kind == Kind::Density)) {
                column.kind = Kind::Other;
            }
            if (column.is_fraction()) {
                find_species(place, column, seen);
            } else if (column.kind == Kind::Other) {
                pass_over(place, column);
            } else {
                check_unit(place, column);
            }
        }
        if (count(Kind::Temperature) != 1) {
            m_collector.error(place,
                              "the header needs one column T, and has " + std::to_string(count(Kind::Temperature)));
        }
        if (const auto found = count(Kind::Pressure) + count(Kind::Density); found != 1) {
            m_collector.error(place, "the header needs one column P or density, and has " + std::to_string(found));
        }
        m_by_moles = count(Kind::MoleFraction) > 0;
        if (m_by_moles == (count(Kind::MassFraction) > 0)) {
            m_collector.error(place, m_by_moles ? "the header mixes Y_ and X_ columns"
                                                : "the header has no column Y_<species> or X_<species>");
        }
        m_collector.states.by_density = !has_pressure;
    }

    /// A species such as C3H51-2,3OOH is split at its comma, unless the writer quoted it.
    void join_split_names() {
        for (std::size_t i = 0; i < m_columns.size() && m_separator == ','; ++i) {
            std::string name = m_columns[i].name;
            for (std::size_t last = i + 1; m_columns[i].is_fraction() && last < std::min(m_columns.size(), i + 8);
                 ++last) {
                name += "," + m_columns[last].name;
                if (m_mechanism.find_species(name.substr(2))) {
                    m_columns[i].name = name;
                    m_columns.erase(m_columns.begin() + i + 1, m_columns.begin() + last + 1);
                    last = i;
                }
            }
        }
    }

    void find_species(const Place& place, Column& column, std::vector<bool>& seen) {
        const std::string name = column.name.substr(2);
        const auto species = m_mechanism.find_species(name);
        if (!species) {
            m_collector.error(place,
                              "the mechanism has no species " + quote(name) + suggestion(name, m_mechanism.species()));
        } else if (seen[*species]) {
            m_collector.error(place, "there are two columns for " + quote(name));
        } else {
            seen[*species] = true;
            column.species = *species;
        }
    }

    void pass_over(const Place& place, const Column& column) {
        if (m_mechanism.find_species(column.name)) {
            m_collector.error(place, "the column " + quote(column.name) + " must be named Y_" + column.name +
                                         " for mass fractions or X_" + column.name + " for mole fractions");
        } else if (!column.name.empty() && !column.may_be_time() && !equal_ignoring_case(column.name, "particle")) {
            m_collector.warn("unused-column", place, "the column " + quote(column.name) + " is not used");
        }
    }

    void check_unit(const Place& place, const Column& column) {
        std::string unit = column.unit;
        std::erase(unit, '^');
        const std::string si = column.kind == Kind::Temperature ? "K" : column.kind == Kind::Pressure ? "Pa" : "kg/m3";
        if (!unit.empty() && !equal_ignoring_case(unit, si)) {
            m_collector.error(place, "the column " + quote(column.name) + " must be in " + si);
        }
    }

    std::optional<double> read_number(const Place& place, const Column& column, std::string field) {
        // In a file with both marks, 101,325 or 101.325 could be a whole number with its thousands marked.
        const std::size_t mark = field.find_first_of(".,");
        const char found = mark == std::string::npos ? '\0' : field[mark];
        const std::string text = quote(field);
        if (found != '\0') {
            field[mark] = '.';
        }
        const std::optional<double> value = parse_fortran_number(field);
        if (!value) {
            m_collector.error(place,
                              column.name + (field.empty() ? " has no value" : ": " + text + " is not a number"));
        } else if (found != '\0' && m_decimal_mark != '\0' && found != m_decimal_mark) {
            m_collector.error(place, column.name + ": " + text +
                                         " is ambiguous, as the file has both decimal points "
                                         "and decimal commas");
            return std::nullopt;
        } else if (found != '\0') {
            m_decimal_mark = found;
        }
        return value;
    }

    void read_row(const Place& place, std::vector<std::string> fields) {
        const bool short_of_numbers =
            fields.size() < m_columns.size() && std::any_of(
                                                    m_columns.begin() + fields.size(), m_columns.end(),
                                                    [](const Column& column) { return column.kind != Kind::Other; });
        if (fields.size() > m_columns.size() || short_of_numbers) {
            const bool commas = m_separator == ',' && fields.size() > m_columns.size();
            m_collector.error(place, "the row has " + std::to_string(fields.size()) + " values, and the header " +
                                         std::to_string(m_columns.size()) + " columns" +
                                         (commas ? "; decimal commas need semicolons between the values" : ""));
            return;
        }
        double temperature = 0;
        double mechanical = 0;
        std::vector<double> fractions(m_mechanism.species().size());
        for (std::size_t i = 0; i < fields.size(); ++i) {
            const Column& column = m_columns[i];
            if (column.kind == Kind::Other) {
                continue;
            }
            const std::optional<double> value = read_number(place, column, std::move(fields[i]));
            if (!value) {
                return;
            }
            if (column.is_fraction()) {
                fractions[column.species] = *value;
            } else {
                (column.kind == Kind::Temperature ? temperature : mechanical) = *value;
            }
        }
        m_collector.add(place, temperature, mechanical, fractions, m_by_moles);
    }

    const Mechanism& m_mechanism;
    Collector& m_collector;
    std::vector<Column> m_columns;
    char m_separator = ',';
    char m_decimal_mark = '\0';
    bool m_by_moles = false;
};

} // namespace

void States::add(double temperature, double pressure_or_density, std::span<const double> fractions) {
    temperatures.push_back(temperature);
    pressures_or_densities.push_back(pressure_or_density);
    mass_fractions.insert(mass_fractions.end(), fractions.begin(), fractions.end());
}

States States::slice(std::size_t first, std::size_t count) const {
    States part{.species = species, .by_density = by_density};
    for (std::size_t s = first; s < size() && s - first < count; ++s) {
        part.add(temperatures[s], pressures_or_densities[s], fractions(s));
    }
    return part;
}

States read_states(const std::filesystem::path& path, const Mechanism& mechanism) {
    return parse_states(read_bytes(path, max_file_bytes), mechanism, path.string());
}

States parse_states(std::string_view bytes, const Mechanism& mechanism, const std::string& file) {
    Collector collector(mechanism, file);
    if (is_npy(bytes)) {
        read_array(NpyArray(bytes, file), collector);
    } else {
        CsvReader(mechanism, collector).read(decode_text(bytes, file));
    }
    return collector.finish();
}

std::string csv_field(std::string_view name) {
    if (name.find_first_of(",;\" \t") == std::string_view::npos) {
        return std::string(name);
    }
    std::string field = "\"";
    for (const char c : name) {
        field.append(c == '"' ? 2 : 1, c);
    }
    return field + '"';
}

} // namespace kjit::formats
