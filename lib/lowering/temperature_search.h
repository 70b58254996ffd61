#pragma once

#include "ir/program.h"
#include "lowering/mixture.h"
#include "mechanism/model.h"

namespace kjit::lowering {

enum class Caloric { Enthalpy, Energy };

/// Makes `program` an iterated one whose result is the temperature at which the mixture has `target`, or else NaN.
void search_temperature(ir::Program& program, const model::Mechanism& mechanism, Caloric caloric, Expr target,
                        Expr guess, const std::vector<Expr>& mass_fractions);

} // namespace kjit::lowering
