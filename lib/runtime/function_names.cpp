#include <kjit/options.h>

#include <algorithm>
#include <array>

namespace kjit {
namespace {

constexpr std::array<std::string_view, 19> names{
    "rhs",
    "jacobian",
    "sparse-jacobian",
    "jacobian-product",
    "jacobian-diagonal",
    "time-scales",
    "concentrations",
    "rates",
    "heat-release",
    "progress-rates",
    "pressure-factors",
    "species-thermo",
    "mixture-properties",
    "mole-fractions",
    "mass-fractions",
    "temperature-from-enthalpy",
    "temperature-from-energy",
    "molar-rates",
    "molar-jacobian",
};
static_assert(names.size() == static_cast<std::size_t>(Function::MolarJacobian) + 1);

} // namespace

const std::vector<Function>& all_functions() {
    static const std::vector<Function> all = [] {
        std::vector<Function> functions(names.size());
        std::ranges::generate(functions, [next = 0]() mutable { return static_cast<Function>(next++); });
        return functions;
    }();
    return all;
}

std::string_view name(Function function) {
    const auto index = static_cast<std::size_t>(function);
    return index < names.size() ? names[index] : "unknown";
}

std::optional<Function> find_function(std::string_view name) {
    const auto* found = std::ranges::find(names, name);
    return found == names.end() ? std::nullopt : std::optional(static_cast<Function>(found - names.begin()));
}

} // namespace kjit
