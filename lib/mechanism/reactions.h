// The steps in building a reaction that do not depend on the file format.
#pragma once

#include "mechanism/model.h"

#include <cstddef>
#include <optional>
#include <vector>

namespace kjit::model {

/// Null if the species has no term.
const Term* find_term(const std::vector<Term>& terms, std::size_t species);
/// Adds to the species' term, or appends one.
void add_term(std::vector<Term>& terms, std::size_t species, double value);
double sum_of(const std::vector<Term>& terms);

/// The species that stand on both sides.
std::vector<std::size_t> spectators(const Reaction& reaction);

/// The species that acts as a third body by Cantera's rule, as AR does in H + O2 + AR <=> HO2 + AR: the only
/// spectator, single on at least one side, in an equation of whole numbers with three molecules on a side.
std::optional<std::size_t> implicit_collider(const Reaction& reaction);

/// A third body that is one species alone.
ThirdBody named_collider(std::size_t species);
/// Moves one molecule of a spectator out of each side, and makes it the third body.
void extract_collider(Reaction& reaction, std::size_t species);

/// The nonzero exponents of a side once `overrides` replace its coefficients; nothing if they change none.
std::optional<std::vector<Term>> apply_orders(const std::vector<Term>& side, const std::vector<Term>& overrides);

/// The sum of the forward exponents, without any third body.
double forward_order(const Reaction& reaction);

struct PlogEntry {
    double pressure = 0;
    Arrhenius rate{};
};

/// Sorts the entries, and gathers those of one pressure.
Plog make_plog(std::vector<PlogEntry> entries);

} // namespace kjit::model
