#include "bindings/pyjac/numbering.h"

namespace kjit::pyjac {

Numbering::Numbering(const model::Mechanism& mechanism, std::size_t last_species) {
    for (std::size_t k = 0; k < mechanism.species.size(); ++k) {
        if (k != last_species) {
            species.push_back(k);
        }
    }
    species.push_back(last_species);

    for (std::size_t r = 0; r < mechanism.reactions.size(); ++r) {
        if (mechanism.reactions[r].reversible) {
            reversible.push_back(r);
        }
        if (has_pressure_modifier(mechanism.reactions[r])) {
            modified.push_back(r);
        }
    }
}

bool has_pressure_modifier(const model::Reaction& reaction) {
    return reaction.third_body &&
           (!reaction.third_body->collider || std::holds_alternative<model::Falloff>(reaction.rate));
}

} // namespace kjit::pyjac
