// The controls of the stand-in for libcuda.so.1, which runs kernels on the PTX interpreter.
#pragma once

#include "ptx/program.h"

#include <cuda.h>

#include <optional>
#include <string>
#include <vector>

namespace kjit::test {

struct StandIn {
    struct Settings {
        int devices = 2;
        int capability = 80;
        int multiprocessors = 2; // Each runs one block at a time.
        int max_pitch = 0x7fffffff;
        std::size_t memory = std::size_t{1} << 30; // Of each device.
        int driver_version = 13000;
        int newest_ptx = 90; // 10 * major + minor
    };

    /// Fails calls of one function, or of any if the name is empty. Calls that only give something back or
    /// name an error always succeed.
    struct Injection {
        std::string function{};
        CUresult result = CUDA_ERROR_UNKNOWN;
        int after = 0; // This many succeed first.
        int times = 1;
    };

    /// A kernel that has run.
    struct Launch {
        int device = 0;
        CUstream stream = nullptr;
        ptx::Grid grid{};
        std::vector<std::uint64_t> arguments{};
        std::vector<ptx::Traffic> traffic{}; // In the allocation that each argument points into.
        ptx::Counts counts{};
    };

    Settings settings{};
    std::optional<Injection> injection{};

    std::vector<std::string> calls{}; // Of the functions that can be made to fail.
    std::vector<Launch> launches{};
    /// Allocations, modules, streams, pushed contexts and shares in primary contexts not yet given back.
    int held = 0;
    /// What a real driver would punish, at once or some day: a bad handle, or a fault in a kernel or a copy.
    std::vector<std::string> misuses{};
};

} // namespace kjit::test

extern "C" kjit::test::StandIn* kjit_stand_in();
