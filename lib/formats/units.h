// Units of the numbers in a mechanism file.
#pragma once

#include "mechanism/model.h"

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace kjit::formats {

/// Powers of kg, m, s, K and kmol.
using Dimensions = std::array<double, 5>;

namespace dimensions {
inline constexpr Dimensions mass = {1, 0, 0, 0, 0};
inline constexpr Dimensions length = {0, 1, 0, 0, 0};
inline constexpr Dimensions time = {0, 0, 1, 0, 0};
inline constexpr Dimensions temperature = {0, 0, 0, 1, 0};
inline constexpr Dimensions quantity = {0, 0, 0, 0, 1};
inline constexpr Dimensions pressure = {1, -1, -2, 0, 0};
inline constexpr Dimensions energy = {1, 2, -2, 0, 0};
inline constexpr Dimensions molar_energy = {1, 2, -2, 0, -1};
inline constexpr Dimensions molar_entropy = {1, 2, -2, -1, -1};

/// Those of the rate coefficient of a reaction of the given total order.
constexpr Dimensions rate(double order) {
    return {0, 3 * (order - 1), -1, 0, 1 - order};
}
} // namespace dimensions

/// Factors are kept in extended precision, so that mol/cm^3 rounds to exactly 1000 kmol/m^3.
struct Unit {
    long double factor = 1; // To SI with kmol.
    Dimensions dimensions{};

    [[nodiscard]] bool has(const Dimensions& expected) const;
};

/// Reads Cantera's notation, such as "cm^3/mol/s".
std::optional<Unit> parse_unit(std::string_view text);

/// The kelvins in one unit of activation energy: energy per quantity, K, or eV. Nothing for any other unit.
std::optional<long double> activation_factor(std::string_view unit);

/// Such as "m^3/s/kmol".
std::string spell(const Dimensions& dimensions);

/// What numbers without a unit of their own are measured in. Readers and the writer all convert through this,
/// which is what lets a written file read back bit for bit.
struct UnitSystem {
    long double length = 1;
    long double time = 1;
    long double quantity = 1;
    long double pressure = 1;
    long double energy = 1;
    std::optional<long double> activation{}; // In K; energy per quantity unless set.

    /// The factor from A to SI with kmol, for a reaction of the given total order.
    [[nodiscard]] double rate_factor(double order) const;
    /// The factor from an activation energy to K.
    [[nodiscard]] double energy_factor() const;

    /// cm, mol, s and cal/mol.
    static UnitSystem chemkin();
};

} // namespace kjit::formats
