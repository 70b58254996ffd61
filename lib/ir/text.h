// The text form of programs. docs/architecture.md describes it.
#pragma once

#include "ir/program.h"

#include <string>

namespace kjit::ir {

/// The live nodes of a program, or its loops once it has been rerolled.
std::string print(const Program& program);

/// The same as a Graphviz digraph. `state_names` labels Array::State where it has enough entries.
std::string print_dot(const Program& program, const std::vector<std::string>& state_names = {});

/// Reads what print() writes for a program that has no sparsity or loops yet.
/// Throws std::invalid_argument, which names the line.
Program parse(std::string_view text);

std::string_view name(Derivative::Form form);

} // namespace kjit::ir
