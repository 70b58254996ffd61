#pragma once

#include "ir/expr.h"

namespace kjit::lowering {

using ir::Expr;

/// The gas that reactions take place in. Each member is a stored value or a literal.
///
/// A concentration is density times amount. With amounts in kmol/kg, rates come out per kg and the density enters each
/// reaction just once, so the Jacobian needs no rescaling. With concentrations as the amounts, the density is 1.
struct Mixture {
    Expr density;
    Expr total_concentration;
    Expr pressure;
    std::vector<Expr> amounts;
};

} // namespace kjit::lowering
