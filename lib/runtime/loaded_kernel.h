#pragma once

#include "runtime/executor.h"

namespace kjit::runtime {

/// What a Kernel points to.
struct LoadedKernel {
    LoadedKernel(Image compiled, int device);
    LoadedKernel(const LoadedKernel&) = delete;
    LoadedKernel& operator=(const LoadedKernel&) = delete;

    Image image;
    std::unique_ptr<const Executor> executor;
};

/// Tells this build of kjit, with its LLVM, from every other.
const std::string& build_name();

} // namespace kjit::runtime
