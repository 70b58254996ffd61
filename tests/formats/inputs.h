// Small mechanisms for tests of the readers, and ways to look at what comes of them.
#pragma once

#include "mechanism/model.h"

#include <kjit/mechanism.h>

#include <doctest/doctest.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace kjit::test {

/// YAML with the species H, H2, O, O2, OH, HO2, H2O and AR, in cm, mol and K. `phase` adds keys to the phase, in flow
/// style. Every species has cp = 0, h = 0 and s = 0, so that Kc = (1 atm/RT)^dn. The reactions start on line
/// first_reaction_line.
std::string yaml_with(const std::string& reactions, const std::string& phase = "");
inline constexpr int first_reaction_line = 14;

/// A Chemkin file with the same species, whose reactions start on line 4.
std::string chemkin_with(const std::string& reactions, const std::string& units = "KELVINS");

/// A NASA7 entry with cp/R = `lower` and `upper` in its two ranges. `composition` starts in column 25, and `middle`
/// in column 66.
std::string nasa7_entry(const std::string& name, const std::string& composition, double lower = 0, double upper = 0,
                        const std::string& middle = "  1000.000");

/// Replaces the first `from`, which must be there.
std::string replaced(std::string text, std::string_view from, std::string_view to);
std::string replaced_all(std::string text, std::string_view from, std::string_view to);
std::string repeated(std::string_view text, std::size_t count);

/// The errors that reading gives; none if it succeeds.
std::vector<Diagnostic> errors_of(const std::string& text, const LoadOptions& options = {});

/// Checks that reading gives exactly one error, at this line, whose message holds `cause`.
void check_refused(const std::string& text, int line, std::string_view cause, const LoadOptions& options = {});

/// The kinds of the warnings, joined by blanks.
std::string warning_kinds(const Mechanism& mechanism);

inline doctest::Approx near(double value, double tolerance = 1e-13) {
    return doctest::Approx(value).epsilon(tolerance).scale(0);
}

template <class Form>
Form rate_of(const Mechanism& mechanism, std::size_t reaction = 0) {
    return std::get<Form>(mechanism.data().reactions.at(reaction).rate);
}

} // namespace kjit::test
