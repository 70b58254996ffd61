#include "mechanism/duplicates.h"

#include "mechanism/describe.h"
#include "mechanism/limits.h"
#include "mechanism/reactions.h"
#include "mechanism/spelling.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace kjit::model {
namespace {

using Side = std::vector<std::pair<std::size_t, double>>;
using Stoichiometry = std::pair<Side, Side>;

/// Sorted, and scaled so that proportional equations are equal.
Stoichiometry normalized(const std::vector<Term>& left, const std::vector<Term>& right) {
    const double scale = left.empty() ? 1 : std::ranges::min(left, {}, &Term::species).value;
    const auto side = [&](const std::vector<Term>& terms) {
        Side out;
        for (const Term& term : terms) {
            out.emplace_back(term.species, std::round(term.value / scale * 1e8));
        }
        std::ranges::sort(out);
        return out;
    };
    return {side(left), side(right)};
}

struct Member {
    std::size_t reaction = 0;
    bool reversed = false;
};

/// Reactions of one stoichiometry in either direction, in file order.
using Group = std::vector<Member>;

std::vector<Group> group_reactions(const Mechanism& mechanism, Report& report) {
    std::map<Stoichiometry, std::size_t> numbers;
    std::vector<Group> groups;
    for (std::size_t i = 0; i < mechanism.reactions.size(); ++i) {
        const Reaction& reaction = mechanism.reactions[i];
        Stoichiometry forward = normalized(reaction.reactants, reaction.products);
        Stoichiometry backward = normalized(reaction.products, reaction.reactants);
        const bool reversed = backward < forward;
        const auto [entry, is_new] = numbers.emplace(std::move(reversed ? backward : forward), groups.size());
        if (is_new) {
            groups.emplace_back();
        }
        groups[entry->second].push_back({i, reversed});
        // Members are compared in pairs.
        report.check_limit(groups[entry->second].size(), limits::entries, reaction.location,
                           "reactions with one stoichiometry");
    }
    return groups;
}

bool share_a_collider(const ThirdBody& a, const ThirdBody& b, std::size_t species_count) {
    std::map<std::size_t, std::pair<double, double>> listed;
    const std::pair defaults = {a.default_efficiency, b.default_efficiency};
    for (const Term& term : a.efficiencies) {
        listed.emplace(term.species, defaults).first->second.first = term.value;
    }
    for (const Term& term : b.efficiencies) {
        listed.emplace(term.species, defaults).first->second.second = term.value;
    }
    const auto both = [](const std::pair<double, double>& pair) { return pair.first != 0 && pair.second != 0; };
    return (listed.size() < species_count && both(defaults)) ||
           std::ranges::any_of(listed, [&](const auto& entry) { return both(entry.second); });
}

bool are_duplicates(const Mechanism& mechanism, const Member& first, const Member& second) {
    const Reaction& a = mechanism.reactions[first.reaction];
    const Reaction& b = mechanism.reactions[second.reaction];
    return (first.reversed == second.reversed || a.reversible || b.reversible) && rate_form(a) == rate_form(b) &&
           (!a.third_body || share_a_collider(*a.third_body, *b.third_body, mechanism.species.size()));
}

void report_pair(Mechanism& mechanism, Reaction& earlier, Reaction& later, ColliderOverlap overlap, Report& report) {
    const std::string other = refer_to(earlier.location, later.location);
    const bool mixed =
        later.third_body && earlier.third_body->collider.has_value() != later.third_body->collider.has_value();
    if (!mixed || overlap == ColliderOverlap::Error) {
        report.error("duplicate", later.location,
                     "the reaction repeats that of " + other + "; mark both as duplicates if their rates should add");
        return;
    }
    ThirdBody& generic = *(later.third_body->collider ? earlier : later).third_body;
    const std::size_t collider = *(later.third_body->collider ? later : earlier).third_body->collider;
    if (overlap == ColliderOverlap::RemoveFromM) {
        std::erase_if(generic.efficiencies, [&](const Term& term) { return term.species == collider; });
        generic.efficiencies.push_back({collider, 0});
        report.warning("modified-efficiency", (later.third_body->collider ? earlier : later).location,
                       "the efficiency of " + quote(mechanism.species[collider].name) +
                           " is set to 0, as the phase asks; Cantera 3.2 shows that 0 but computes without it");
    } else if (overlap == ColliderOverlap::Warn) {
        report.warning("collider-counted-twice", later.location,
                       quote(mechanism.species[collider].name) + " is a collider both here and at " + other +
                           ", once by name and once as part of M; the rates add");
    }
}

/// A mark needs a marked partner that changes the same species, whatever its rate form and spectators.
void check_lone_marks(const Mechanism& mechanism, Report& report) {
    std::map<std::vector<std::size_t>, std::vector<const Reaction*>> marked;
    for (const Reaction& reaction : mechanism.reactions) {
        if (!reaction.duplicate) {
            continue;
        }
        std::vector<Term> net = reaction.products;
        for (const Term& term : reaction.reactants) {
            add_term(net, term.species, -term.value);
        }
        std::vector<std::size_t> changed;
        for (const Term& term : net) {
            if (term.value != 0) {
                changed.push_back(term.species);
            }
        }
        std::ranges::sort(changed);
        marked[changed].push_back(&reaction);
    }
    for (const auto& [changed, reactions] : marked) {
        if (reactions.size() == 1) {
            report.error("duplicate", reactions[0]->location,
                         "the reaction is marked as a duplicate, but no other marked reaction matches it");
        }
    }
}

bool has_negative_node(const Reaction& reaction) {
    const auto* plog = std::get_if<Plog>(&reaction.rate);
    return plog != nullptr && std::ranges::any_of(plog->nodes, [](const Plog::Node& node) {
               return std::ranges::all_of(node.rates, [](const Arrhenius& rate) { return rate.a < 0; });
           });
}

bool can_merge(const Mechanism& mechanism, const Reaction& a, const Reaction& b) {
    const auto plain = [](const Reaction& reaction) {
        return reaction.duplicate && std::holds_alternative<Plog>(reaction.rate) && !reaction.orders &&
               !reaction.reverse_orders;
    };
    return plain(a) && plain(b) &&
           std::ranges::equal(std::get<Plog>(a.rate).nodes, std::get<Plog>(b.rate).nodes, {}, &Plog::Node::pressure,
                              &Plog::Node::pressure) &&
           equation(mechanism, a) == equation(mechanism, b);
}

} // namespace

void merge_negative_plog(Mechanism& mechanism, Report& report) {
    std::vector<Reaction>& reactions = mechanism.reactions;
    if (std::ranges::none_of(reactions, has_negative_node)) {
        return;
    }
    std::vector<bool> merged(reactions.size());
    for (const Group& group : group_reactions(mechanism, report)) {
        std::vector<Reaction*> marked;
        for (const Member& member : group) {
            Reaction& negative = reactions[member.reaction];
            const auto takes_it = [&](const Member& other) {
                const Reaction& reaction = reactions[other.reaction];
                return !has_negative_node(reaction) && can_merge(mechanism, reaction, negative);
            };
            const auto partner = has_negative_node(negative) ? std::ranges::find_if(group, takes_it) : group.end();
            if (partner == group.end()) {
                marked.insert(marked.end(), negative.duplicate ? 1 : 0, &negative);
                continue;
            }
            Reaction& sum = reactions[partner->reaction];
            const std::vector<Plog::Node>& nodes = std::get<Plog>(negative.rate).nodes;
            for (std::size_t i = 0; i < nodes.size(); ++i) {
                std::ranges::copy(nodes[i].rates, std::back_inserter(std::get<Plog>(sum.rate).nodes[i].rates));
            }
            merged[member.reaction] = true;
            report.warning("plog-merged", negative.location,
                           "this PLOG rate is negative, so it is added, pressure by pressure, to its duplicate of " +
                               refer_to(sum.location, negative.location) + "; the two count as one reaction");
        }
        if (marked.size() == 1 && std::ranges::any_of(group, [&](const Member& m) { return merged[m.reaction]; })) {
            marked[0]->duplicate = false;
        }
    }
    std::vector<Reaction> kept;
    for (std::size_t i = 0; i < reactions.size(); ++i) {
        if (!merged[i]) {
            kept.push_back(std::move(reactions[i]));
        }
    }
    reactions = std::move(kept);
}

void check_duplicates(Mechanism& mechanism, ColliderOverlap overlap, bool complete, Report& report) {
    const std::size_t errors_before = report.error_count();
    for (const Group& group : group_reactions(mechanism, report)) {
        for (std::size_t j = 1; j < group.size(); ++j) {
            Reaction& later = mechanism.reactions[group[j].reaction];
            const std::size_t errors = report.error_count();
            for (std::size_t i = 0; i < j && report.error_count() == errors; ++i) {
                Reaction& earlier = mechanism.reactions[group[i].reaction];
                if (!(earlier.duplicate && later.duplicate) && are_duplicates(mechanism, group[i], group[j])) {
                    report_pair(mechanism, earlier, later, overlap, report);
                }
            }
        }
    }
    if (complete && report.error_count() == errors_before) {
        check_lone_marks(mechanism, report);
    }
}

std::vector<bool> duplicate_marks(const Mechanism& mechanism) {
    std::vector<bool> marks(mechanism.reactions.size());
    Report report;
    for (const Group& group : group_reactions(mechanism, report)) {
        for (std::size_t j = 1; j < group.size(); ++j) {
            for (std::size_t i = 0; i < j; ++i) {
                const std::size_t a = group[i].reaction;
                const std::size_t b = group[j].reaction;
                if ((mechanism.reactions[a].duplicate && mechanism.reactions[b].duplicate) ||
                    are_duplicates(mechanism, group[i], group[j])) {
                    marks[a] = marks[b] = true;
                }
            }
        }
    }
    return marks;
}

} // namespace kjit::model
