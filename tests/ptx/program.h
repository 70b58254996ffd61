// A strict interpreter for the PTX that LLVM makes of double-precision kernels. Threads run one after another.
// It throws Fault for whatever it does not know, and for whatever a GPU would leave undefined.
#pragma once

#include "ptx/memory.h"

#include <array>
#include <span>
#include <string_view>

namespace kjit::test::ptx {

struct Thread;
struct Instruction;

/// A place in the register file, which also holds the parameters, special registers and literals.
using Slot = std::uint32_t;
using Handler = void (*)(Thread&, const Instruction&);

struct Instruction {
    Handler execute = nullptr;
    std::array<Slot, 5> operands{}; // In the order of the text.
    Slot guard = 0;                 // It runs if this holds `guard_value`.
    bool guard_value = true;
    int line = 0;
    std::int64_t offset = 0; // Added to an address; for a branch, the index of the target.
};

/// Slots that every kernel has. Its parameters follow.
enum FixedSlot : Slot { Always, ThreadIndex, BlockSize, BlockIndex, GridSize, LocalBase, FirstParameter };

struct Entry {
    std::string name;
    std::vector<std::size_t> parameter_sizes; // Bytes.
    std::size_t max_block_size = 1024;
    std::size_t local_size = 0; // Bytes.
    std::vector<Instruction> code;
    /// Each slot as a thread starts, and whether it holds a value then.
    std::vector<std::uint64_t> values;
    std::vector<std::uint8_t> defined;
};

struct Program {
    int version = 0; // 10 * major + minor
    int target = 0;  // 80 for sm_80
    std::vector<Entry> entries;
};

Program parse(std::string_view text);

struct Grid {
    std::size_t blocks = 1;
    std::size_t block_size = 1;
};

struct Counts {
    std::uint64_t instructions = 0;
    Traffic local;
};

/// A thread that exceeds `max_instructions` is taken to be in an endless loop.
Counts run(const Entry& entry, Grid grid, std::span<const std::uint64_t> arguments, Memory& memory,
           std::uint64_t max_instructions = 2'000'000'000);

} // namespace kjit::test::ptx
