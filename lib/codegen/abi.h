// The signatures of generated entry points. No LLVM header is needed to call them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace kjit::codegen {

/// x86, one state. `scratch` holds Routine::scratch_slots doubles. It and `tables` are aligned to 64 bytes.
using SingleEntry = void (*)(double parameter, const double* input, const double* direction, double* output,
                             double* scratch, const void* tables);

/// x86, one vector of states: `count` is from 1 to the number of lanes. With a pitch, element e of state s
/// is at [e * pitch + s]; with pitch 0 the arrays are state-major. `scratch` holds scratch_slots * lanes doubles.
using BatchEntry = void (*)(std::uint64_t count, const double* parameter, const double* input, const double* direction,
                            double* output, std::uint64_t pitch, double* scratch, const void* tables);

// A PTX entry takes the eight arguments of BatchEntry, each as a .u64, with any `count`. It is launched on a
// one-dimensional grid of any size, and strides over the states. A block has a whole number of warps, and at most
// max_block_size threads. `scratch` holds scratch_slots doubles for each thread of the grid.
inline constexpr std::size_t warp_size = 32;
inline constexpr std::size_t max_block_size = 128;

} // namespace kjit::codegen
