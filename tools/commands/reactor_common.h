// What `kjit ignite` and `kjit pasr` share.
#pragma once

#include "formats/states.h"
#include "tools/cli/output.h"
#include "tools/cli/program.h"

#include <kjit/reactor.h>

#include <optional>
#include <ostream>
#include <span>
#include <string>

namespace kjit::cli {

/// [--rtol X] [--atol X] [--max-steps N] [--linear-solver ..]
struct IntegratorArguments {
    IntegratorOptions values{};
    std::string linear_solver = "auto";

    void declare(Parser& parser) {
        parser.section("Integration");
        parser.option("--rtol", values.relative_tolerance, "The relative tolerance");
        parser.option("--atol", values.absolute_tolerance, "The absolute tolerance");
        parser.option("--max-steps", values.max_steps, "The most internal steps in one integration");
        parser.choice("--linear-solver", linear_solver, {"auto", "dense", "sparse"}, "The LU factorisation");
        parser.section("Options");
    }

    [[nodiscard]] IntegratorOptions options() const {
        IntegratorOptions result = values;
        if (linear_solver != "auto") {
            result.linear_solver = linear_solver == "dense" ? LinearSolver::Dense : LinearSolver::Sparse;
        }
        return result;
    }
};

/// No file if the path is empty.
inline std::optional<OutputFile> open_if_named(const std::string& path) {
    return path.empty() ? std::optional<OutputFile>() : std::optional<OutputFile>(std::in_place, path);
}

/// Some columns, then Y_<name> for every species.
inline void write_csv_header(std::ostream& out, const std::string& first_columns, const Mechanism& mechanism) {
    out << first_columns;
    for (const std::string& name : mechanism.species()) {
        out << ',' << formats::csv_field("Y_" + name);
    }
    out << '\n';
}

inline void write_csv_row(std::ostream& out, std::vector<double> row, std::span<const double> mass_fractions) {
    row.insert(row.end(), mass_fractions.begin(), mass_fractions.end());
    for (std::size_t i = 0; i < row.size(); ++i) {
        out << exact(row[i]) << (i + 1 < row.size() ? ',' : '\n');
    }
}

} // namespace kjit::cli
