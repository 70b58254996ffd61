#include "formats/units.h"

#include "formats/text.h"

#include <algorithm>
#include <cmath>

namespace kjit::formats {
namespace {

namespace dim = dimensions;

constexpr long double avogadro = 6.02214076e26L;
constexpr long double gas_constant = avogadro * 1.380649e-23L;

struct NamedUnit {
    std::string_view name;
    Unit unit;
};

constexpr Dimensions volume = {0, 3, 0, 0, 0};
constexpr Dimensions force = {1, 1, -2, 0, 0};

constexpr auto named_units = std::to_array<NamedUnit>({
    {"1", {}},
    {"g", {1e-3L, dim::mass}},
    {"m", {1, dim::length}},
    {"micron", {1e-6L, dim::length}},
    {"angstrom", {1e-10L, dim::length}},
    {"Å", {1e-10L, dim::length}},
    {"s", {1, dim::time}},
    {"min", {60, dim::time}},
    {"hr", {3600, dim::time}},
    {"K", {1, dim::temperature}},
    {"mol", {1e-3L, dim::quantity}},
    {"mole", {1e-3L, dim::quantity}},
    {"gmol", {1e-3L, dim::quantity}},
    {"molec", {1 / avogadro, dim::quantity}},
    {"J", {1, dim::energy}},
    {"cal", {4.184L, dim::energy}},
    {"erg", {1e-7L, dim::energy}},
    {"eV", {1.602176634e-19L, dim::energy}},
    {"N", {1, force}},
    {"dyn", {1e-5L, force}},
    {"Pa", {1, dim::pressure}},
    {"atm", {101325, dim::pressure}},
    {"bar", {1e5L, dim::pressure}},
    {"m³", {1, volume}},
    {"liter", {1e-3L, volume}},
    {"L", {1e-3L, volume}},
    {"l", {1e-3L, volume}},
    {"cc", {1e-6L, volume}},
});

constexpr std::string_view prefixes = "YZEPTGMkhdcmunpfazy";
constexpr std::array<long double, prefixes.size()> prefix_factors = {
    1e24L, 1e21L, 1e18L, 1e15L, 1e12L,  1e9L,   1e6L,   1e3L,   1e2L,  1e-1L,
    1e-2L, 1e-3L, 1e-6L, 1e-9L, 1e-12L, 1e-15L, 1e-18L, 1e-21L, 1e-24L};

std::optional<Unit> find_unit(std::string_view name) {
    if (const auto* exact = std::ranges::find(named_units, name, &NamedUnit::name); exact != named_units.end()) {
        return exact->unit;
    }
    const std::size_t prefix = name.empty() ? std::string_view::npos : prefixes.find(name[0]);
    if (prefix == std::string_view::npos) {
        return std::nullopt;
    }
    const auto* base = std::ranges::find(named_units, name.substr(1), &NamedUnit::name);
    if (base == named_units.end()) {
        return std::nullopt;
    }
    return Unit{prefix_factors.at(prefix) * base->unit.factor, base->unit.dimensions};
}

} // namespace

bool Unit::has(const Dimensions& expected) const {
    // Fractional orders give exponents that were rounded when they were written.
    return std::ranges::equal(dimensions, expected, [](double a, double b) { return std::abs(a - b) < 1e-9; });
}

std::optional<Unit> parse_unit(std::string_view text) {
    Unit product;
    double sign = 1;
    while (true) {
        const std::size_t end = std::min(text.find_first_of("*/"), text.size());
        const std::string_view factor = text.substr(0, end);
        const std::size_t caret = factor.find('^');
        const std::optional<Unit> unit = find_unit(trim(factor.substr(0, caret)));
        const std::optional<double> power =
            caret == std::string_view::npos ? 1.0 : parse_number(trim(factor.substr(caret + 1)));
        if (!unit || !power) {
            return std::nullopt;
        }
        product.factor *= std::pow(unit->factor, static_cast<long double>(sign * *power));
        for (std::size_t i = 0; i < product.dimensions.size(); ++i) {
            product.dimensions[i] += sign * *power * unit->dimensions[i];
        }
        if (end == text.size()) {
            return std::isnormal(product.factor) ? std::optional(product) : std::nullopt;
        }
        sign = text[end] == '/' ? -1 : 1;
        text.remove_prefix(end + 1);
    }
}

std::optional<long double> activation_factor(std::string_view unit) {
    const std::optional<Unit> parsed = parse_unit(unit);
    if (parsed && parsed->has(dim::temperature)) {
        return parsed->factor;
    }
    if (parsed && parsed->has(dim::molar_energy)) {
        return parsed->factor / gas_constant;
    }
    if (parsed && parsed->has(dim::energy) && unit.ends_with("eV")) {
        return parsed->factor * avogadro / gas_constant;
    }
    return std::nullopt;
}

std::string spell(const Dimensions& dimensions) {
    constexpr std::array names = {"kg", "m", "s", "K", "kmol"};
    std::string above;
    std::string below;
    for (std::size_t i = 0; i < names.size(); ++i) {
        const double power = std::abs(dimensions[i]);
        const std::string factor = names[i] + (power == 1 ? "" : '^' + format_number(power, 12));
        if (dimensions[i] > 0) {
            above += (above.empty() ? "" : "*") + factor;
        } else if (dimensions[i] < 0) {
            below += '/' + factor;
        }
    }
    return (above.empty() ? "1" : above) + below;
}

double UnitSystem::rate_factor(double order) const {
    const auto concentration = static_cast<double>(quantity / (length * length * length));
    return std::pow(concentration, 1 - order) / static_cast<double>(time);
}

double UnitSystem::energy_factor() const {
    return static_cast<double>(activation.value_or(energy / quantity / gas_constant));
}

UnitSystem UnitSystem::chemkin() {
    return {.length = parse_unit("cm")->factor,
            .quantity = parse_unit("mol")->factor,
            .activation = activation_factor("cal/mol")};
}

} // namespace kjit::formats
