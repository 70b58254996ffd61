// The checks that let the compiler trust a model.
#pragma once

#include "mechanism/model.h"
#include "mechanism/report.h"

namespace kjit::model {

/// Reports every species and reaction that is not finite or has no meaning, and warns of doubtful ones.
/// Duplicates have their own check.
void validate(const Mechanism& mechanism, Report& report);

/// The temperatures, in K, at which the sum of a PLOG node must not be negative.
inline constexpr std::array<double, 6> plog_check_temperatures = {300, 500, 1000, 2000, 5000, 10000};

/// The sum of a node's rate coefficients, in a type wide enough for terms that overflow a double.
long double node_rate(const Plog::Node& node, double temperature);

} // namespace kjit::model
