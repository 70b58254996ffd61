// Seeded mechanisms of any size, with balanced reactions and plausible numbers.
#pragma once

#include <kjit/mechanism.h>

#include <cstddef>
#include <cstdint>

namespace kjit::test {

struct MechanismRecipe {
    std::size_t species = 10; ///< At least 6. The last is N2.
    std::size_t reactions = 20;
    std::uint64_t seed = 1;
    /// The share of species that are not NASA7, and of reactions that are not plain Arrhenius.
    double variety = 0.8;
    /// Whether to use what Cantera cannot express: orders on reversible reactions.
    bool beyond_cantera = true;
};

Mechanism random_mechanism(const MechanismRecipe& recipe);

/// The largest size that the pyJac paper cites, with a mix of rate forms like that of published mechanisms.
inline constexpr MechanismRecipe largest_recipe{
    .species = 7000, .reactions = 30000, .seed = 1, .variety = 0.1, .beyond_cantera = false};

} // namespace kjit::test
