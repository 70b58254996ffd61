// The kjit program: one table of commands, each of which has a file of its own.
#include "tools/commands/commands.h"

#include <vector>

int main(int argc, char** argv) {
    using namespace kjit::cli;
    const std::vector<CommandEntry> commands{
        // Mechanisms

        // Kernels

        // Reactors

        // Timing and other programs
    };
    return run_program("kjit", "A JIT compiler for chemical kinetics: source terms and exact Jacobians.", commands,
                       argc, argv);
}
