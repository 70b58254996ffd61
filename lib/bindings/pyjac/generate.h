// A drop-in for pyJac's generated C: its headers, and object code that needs neither LLVM nor kjit.
#pragma once

#include <kjit/mechanism.h>
#include <kjit/options.h>

#include <optional>
#include <string>
#include <vector>

namespace kjit::pyjac {

struct InitialConditions {
    double temperature = 0;
    double pressure = 0;
    std::vector<double> mass_fractions{}; ///< Of all species, in file order.
};

struct Settings {
    /// Its functions, calls and cache are ignored.
    Options options{};
    bool jacobian = true;
    std::optional<InitialConditions> initial_conditions{};
};

struct File {
    std::string name{};
    std::string bytes{};
};

struct Library {
    std::vector<File> headers{};
    /// Position-independent objects that need only the C library, as an `ar` archive.
    std::string archive{};
    /// The archive's other global symbols are internal.
    std::vector<std::string> functions{};
    std::string cpu{};
    std::string last_species{};
};

/// For the `kjit` program, which reaches the code generator only through the shared library. Not public API.
KJIT_API Library generate(const Mechanism& mechanism, const Settings& settings);

} // namespace kjit::pyjac
