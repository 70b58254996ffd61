// What an instruction works on, and the table of the instructions.
#pragma once

#include "ptx/program.h"

#include <bit>
#include <type_traits>

namespace kjit::test::ptx {

enum class Space { Generic, Global, NonCoherent, Local };

struct Thread {
    const Entry& entry;
    Memory& memory;
    Writer first_of_launch;
    Writer self = nobody;
    Allocation* local = nullptr;
    const Instruction* next = nullptr; // Null once it has returned.
    std::vector<std::uint64_t> values{};
    std::vector<std::uint8_t> defined{};
    /// For each instruction, the last thread that reached memory with it, and where it first did.
    std::vector<std::pair<Writer, Address>> first_access{};

    template <class T>
    [[nodiscard]] T get(Slot slot) const {
        if (defined[slot] == 0) {
            undefined_register();
        }
        if constexpr (std::is_same_v<T, double>) {
            return std::bit_cast<double>(values[slot]);
        } else {
            return static_cast<T>(values[slot]);
        }
    }

    /// Integers are extended by their sign, as a load or a conversion into a wider register does.
    template <class T>
    void set(Slot slot, T value) {
        if constexpr (std::is_same_v<T, double>) {
            values[slot] = std::bit_cast<std::uint64_t>(value);
        } else {
            values[slot] = static_cast<std::uint64_t>(static_cast<std::int64_t>(value));
        }
        defined[slot] = 1;
    }

    /// These check an access through the address in `base`, and return where its bytes are.
    const std::byte* load(const Instruction& instruction, Slot base, std::size_t size, Space space);
    std::byte* store(const Instruction& instruction, Slot base, std::size_t size, Space space);

    [[noreturn]] static void undefined_register();
};

struct Operand {
    enum class Kind { Result, Source, Address, Parameter, Label };
    Kind kind = Kind::Source;
    int bits = 64; // 1 for a predicate.
    bool floating = false;
    bool may_be_wider = false; // Loads, stores and conversions take registers wider than their type.
};

struct Form {
    Handler execute = nullptr;
    std::vector<Operand> operands;
};

/// The instruction with this whole mnemonic, such as "fma.rn.f64", or null. Operands in braces add to the
/// mnemonic: "mov.b64 {a, b}, c" is "mov.b64{0" and "mov.b64 a, {b, c}" is "mov.b64{1".
const Form* find_form(const std::string& mnemonic);

} // namespace kjit::test::ptx
