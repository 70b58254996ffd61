#pragma once

#include "reactors/gas.h"

namespace kjit::reactors {

struct Mixture {
    double temperature = 0;
    std::vector<double> mass_fractions{};
};

/// The chemical equilibrium with the same elements and enthalpy, at a pressure in Pa.
/// The kernel needs Function::SpeciesThermo.
Mixture equilibrate(const Gas& gas, double pressure, const Mixture& fresh);

} // namespace kjit::reactors
