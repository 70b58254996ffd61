#pragma once

#include "runtime/cuda/module.h"

namespace kjit::runtime::cuda {

/// Runs a batch that is in host memory: copies it to the device and back in pieces that fit, and waits for it.
void run_host_batch(const Context& context, const Module& module, const FunctionImage& function, const Batch& batch);

} // namespace kjit::runtime::cuda
