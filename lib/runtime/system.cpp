#include "runtime/system.h"

#include <algorithm>

#include <strings.h>

namespace kjit::runtime {
namespace {

std::size_t dependent_species(const Mechanism& mechanism, const std::string& wanted) {
    if (!wanted.empty()) {
        if (const auto found = mechanism.find_species(wanted)) {
            return *found;
        }
        throw Error("the dependent species '" + wanted + "' is not in the mechanism");
    }
    const std::vector<std::string>& names = mechanism.species();
    for (const char* usual : {"N2", "Ar", "He"}) {
        const auto matches = [&](const std::string& name) { return strcasecmp(name.c_str(), usual) == 0; };
        if (const auto found = std::ranges::find_if(names, matches); found != names.end()) {
            return mechanism.find_species(usual).value_or(found - names.begin());
        }
    }
    return names.size() - 1;
}

} // namespace

lowering::System choose_system(const Mechanism& mechanism, const Options& options) {
    return {dependent_species(mechanism, options.last_species), options.reactor, options.isothermal};
}

} // namespace kjit::runtime
