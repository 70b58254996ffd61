// What kjit.PyJacob needs to give pyJac's intermediate rates through ordinary kernels.
#pragma once

#include <kjit/mechanism.h>

#include <cstddef>
#include <tuple>
#include <vector>

namespace kjit::python {

/// pyJac's rate functions take a pressure and concentrations that need not agree, and count any shortfall from p/RT as
/// a third body. Both mechanisms here end with an extra, inert species that makes up that shortfall.
struct PyJacParts {
    Mechanism padded;
    Mechanism bare; ///< Without the factors that pyJac keeps in `pres_mod`.
    std::vector<std::size_t> species;
    std::vector<std::size_t> reversible;
    std::vector<std::size_t> modified;
    /// Species in file order, reaction, and molecules made. Entries for the same pair add up.
    std::vector<std::tuple<std::size_t, std::size_t, double>> stoichiometry;
};

PyJacParts make_pyjac_parts(const Mechanism& mechanism, std::size_t last_species);

} // namespace kjit::python
