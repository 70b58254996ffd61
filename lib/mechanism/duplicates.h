// Reactions that appear twice. Their rates add up, so a file must mark them to show that it means to.
#pragma once

#include "mechanism/model.h"
#include "mechanism/report.h"

#include <vector>

namespace kjit::model {

/// What to do when a reaction with M is repeated, unmarked, with a named collider that M includes.
enum class ColliderOverlap { Warn, Error, Accept, RemoveFromM };

/// Reports unmarked duplicates and, if `complete`, marks without a partner. Two reactions are duplicates if they have
/// one rate form, proportional coefficients, a direction in common and a collider in common.
void check_duplicates(Mechanism& mechanism, ColliderOverlap overlap, bool complete, Report& report);

/// Chemkin files may give a sum of two PLOG terms as two duplicates, one of them negative and so without a logarithm.
/// This adds such a reaction, pressure by pressure, to the duplicate that has the same pressures, and warns.
void merge_negative_plog(Mechanism& mechanism, Report& report);

/// For each reaction, whether it must or may carry the mark in a file for Cantera.
std::vector<bool> duplicate_marks(const Mechanism& mechanism);

} // namespace kjit::model
