#include "mechanism/reactions.h"

#include <algorithm>
#include <cmath>

namespace kjit::model {

const Term* find_term(const std::vector<Term>& terms, std::size_t species) {
    const auto term = std::ranges::find(terms, species, &Term::species);
    return term != terms.end() ? &*term : nullptr;
}

void add_term(std::vector<Term>& terms, std::size_t species, double value) {
    if (const auto term = std::ranges::find(terms, species, &Term::species); term != terms.end()) {
        term->value += value;
    } else {
        terms.push_back({species, value});
    }
}

double sum_of(const std::vector<Term>& terms) {
    double sum = 0;
    for (const Term& term : terms) {
        sum += term.value;
    }
    return sum;
}

std::vector<std::size_t> spectators(const Reaction& reaction) {
    std::vector<std::size_t> found;
    for (const Term& term : reaction.reactants) {
        if (find_term(reaction.products, term.species) != nullptr) {
            found.push_back(term.species);
        }
    }
    return found;
}

std::optional<std::size_t> implicit_collider(const Reaction& reaction) {
    const std::vector<std::size_t> candidates = spectators(reaction);
    if (candidates.size() != 1) {
        return std::nullopt;
    }
    const std::size_t species = candidates[0];
    const auto whole = [](const Term& term) { return term.value == std::trunc(term.value); };
    const bool single =
        find_term(reaction.reactants, species)->value == 1 || find_term(reaction.products, species)->value == 1;
    const bool three = sum_of(reaction.reactants) == 3 || sum_of(reaction.products) == 3;
    if (single && three && std::ranges::all_of(reaction.reactants, whole) &&
        std::ranges::all_of(reaction.products, whole)) {
        return species;
    }
    return std::nullopt;
}

ThirdBody named_collider(std::size_t species) {
    return {.default_efficiency = 0, .efficiencies = {{species, 1}}, .collider = species};
}

void extract_collider(Reaction& reaction, std::size_t species) {
    for (std::vector<Term>* side : {&reaction.reactants, &reaction.products}) {
        add_term(*side, species, -1);
        std::erase_if(*side, [&](const Term& term) { return term.species == species && term.value == 0; });
    }
    reaction.third_body = named_collider(species);
}

std::optional<std::vector<Term>> apply_orders(const std::vector<Term>& side, const std::vector<Term>& overrides) {
    std::vector<Term> orders = side;
    bool changed = false;
    for (const Term& given : overrides) {
        add_term(orders, given.species, 0);
        double& order = std::ranges::find(orders, given.species, &Term::species)->value;
        changed = changed || order != given.value;
        order = given.value;
    }
    std::erase_if(orders, [](const Term& term) { return term.value == 0; });
    return changed ? std::optional(orders) : std::nullopt;
}

double forward_order(const Reaction& reaction) {
    return sum_of(reaction.orders ? *reaction.orders : reaction.reactants);
}

Plog make_plog(std::vector<PlogEntry> entries) {
    std::ranges::stable_sort(entries, {}, &PlogEntry::pressure);
    Plog plog;
    for (const PlogEntry& entry : entries) {
        // Interpolation divides by the step in ln p, so pressures count as one when their logarithms do.
        if (plog.nodes.empty() || std::log(entry.pressure) != std::log(plog.nodes.back().pressure)) {
            plog.nodes.push_back({entry.pressure});
        }
        plog.nodes.back().rates.push_back(entry.rate);
    }
    return plog;
}

} // namespace kjit::model
