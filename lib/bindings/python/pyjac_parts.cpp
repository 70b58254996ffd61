#include "bindings/python/pyjac_parts.h"

#include "bindings/pyjac/numbering.h"

#include <algorithm>

namespace kjit::python {
namespace {

/// The filler is as light as any species, so the density stays positive however negative its amount is.
model::Mechanism with_filler(const Mechanism& mechanism) {
    model::Mechanism padded = mechanism.data();
    model::Species filler = *std::ranges::min_element(padded.species, {}, &model::Species::weight);
    do {
        filler.name += "'";
    } while (mechanism.find_species(filler.name));
    padded.species.push_back(filler);
    return padded;
}

void remove_pressure_modifier(model::Reaction& reaction) {
    reaction.third_body.reset();
    if (const auto* falloff = std::get_if<model::Falloff>(&reaction.rate)) {
        const model::Arrhenius limit = falloff->chemically_activated ? falloff->low : falloff->high;
        reaction.rate = limit;
    }
}

} // namespace

PyJacParts make_pyjac_parts(const Mechanism& mechanism, std::size_t last_species) {
    const pyjac::Numbering numbering(mechanism.data(), last_species);
    const auto padded = std::make_shared<model::Mechanism>(with_filler(mechanism));
    const auto bare = std::make_shared<model::Mechanism>(*padded);
    for (const std::size_t r : numbering.modified) {
        remove_pressure_modifier(bare->reactions[r]);
    }

    PyJacParts parts{Mechanism(padded),    Mechanism(bare),    numbering.species,
                     numbering.reversible, numbering.modified, {}};
    for (std::size_t r = 0; r < padded->reactions.size(); ++r) {
        for (const auto& [species, count] : padded->reactions[r].reactants) {
            parts.stoichiometry.emplace_back(species, r, -count);
        }
        for (const auto& [species, count] : padded->reactions[r].products) {
            parts.stoichiometry.emplace_back(species, r, count);
        }
    }
    return parts;
}

} // namespace kjit::python
