// What each instruction does, after NVIDIA's "Parallel Thread Execution ISA". Approximate instructions are left
// out on purpose: their results are the hardware's own.
#include "ptx/thread.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <limits>
#include <unordered_map>

namespace kjit::test::ptx {
namespace {

using Kind = Operand::Kind;
using Table = std::unordered_map<std::string, Form>;
using Text = std::string_view;
using U32 = std::uint32_t;
using U64 = std::uint64_t;

template <class T>
constexpr int bits = std::is_same_v<T, bool> ? 1 : 8 * static_cast<int>(sizeof(T));

template <class T>
constexpr Operand operand(Kind kind, bool may_be_wider = false) {
    return {kind, bits<T>, std::is_same_v<T, double>, may_be_wider};
}

/// The mnemonic is `stem`, `type` and `tail`, joined.
[[gnu::noinline]] void add(Table& table, Text stem, Text type, Text tail, Handler execute,
                           std::initializer_list<Operand> operands) {
    table[std::string(stem).append(type).append(tail)] = {execute, operands};
}

/// Defines an instruction that computes a Result from some Sources.
template <class Result, class... Sources, class Operation>
void define(Table& table, Text stem, Text type, Operation /*stateless*/) {
    const Handler execute = [](Thread& thread, const Instruction& instruction) {
        [&]<std::size_t... I>(std::index_sequence<I...>) {
            const auto result = Operation{}(thread.get<Sources>(instruction.operands[I + 1])...);
            thread.set(instruction.operands[0], static_cast<Result>(result));
        }(std::index_sequence_for<Sources...>{});
    };
    const bool wider = stem.starts_with("cvt.");
    add(table, stem, type, "", execute,
        {operand<Result>(Kind::Result, wider), operand<Sources>(Kind::Source, wider)...});
}

template <class T>
void define_moves(Table& table, Text type) {
    // LLVM copies registers that are undefined on some paths, so only using one is a fault.
    const Handler move = [](Thread& thread, const Instruction& instruction) {
        thread.values[instruction.operands[0]] = thread.values[instruction.operands[1]];
        thread.defined[instruction.operands[0]] = thread.defined[instruction.operands[1]];
    };
    add(table, "mov", type, "", move, {operand<T>(Kind::Result), operand<T>(Kind::Source)});
    if constexpr (!std::is_same_v<T, bool>) {
        define<T, T, T, bool>(table, "selp", type, [](T a, T b, bool first) { return first ? a : b; });
    }
}

template <class T>
void define_logic(Table& table, Text type) {
    define_moves<T>(table, type);
    define<T, T, T>(table, "and", type, std::bit_and<U64>{});
    define<T, T, T>(table, "or", type, std::bit_or<U64>{});
    define<T, T, T>(table, "xor", type, std::bit_xor<U64>{});
    if constexpr (std::is_same_v<T, bool>) {
        define<T, T>(table, "not", type, std::logical_not<>{});
    } else {
        define<T, T>(table, "not", type, std::bit_not<U64>{});
        define<T, T, U32>(table, "shl", type, [](U64 a, U32 by) { return by < 64 ? a << by : 0; });
        define<T, T, U32>(table, "shr", type, [](U64 a, U32 by) { return by < 64 ? a >> by : 0; });
        define<bool, T, T>(table, "setp.eq", type, std::equal_to<>{});
        define<bool, T, T>(table, "setp.ne", type, std::not_equal_to<>{});
    }
}

/// What integers and doubles share. With a NaN, each of these comparisons is false.
template <class T>
void define_ordered(Table& table, Text type) {
    define_moves<T>(table, type);
    define<bool, T, T>(table, "setp.eq", type, std::equal_to<>{});
    define<bool, T, T>(table, "setp.ne", type, [](T a, T b) { return a < b || a > b; });
    define<bool, T, T>(table, "setp.lt", type, std::less<>{});
    define<bool, T, T>(table, "setp.le", type, std::less_equal<>{});
    define<bool, T, T>(table, "setp.gt", type, std::greater<>{});
    define<bool, T, T>(table, "setp.ge", type, std::greater_equal<>{});
}

template <class T>
T divisor(T dividend, T value) {
    if (value == 0 || (std::is_signed_v<T> && value == T(-1) && dividend == std::numeric_limits<T>::min())) {
        throw Fault("integer division without a defined result");
    }
    return value;
}

/// `Wide` has twice the bits. Sums and products are taken in unsigned 64 bits, where they wrap round.
template <class T, class Wide>
void define_integer(Table& table, Text type) {
    define_ordered<T>(table, type);
    const auto multiply_add = [](U64 a, U64 b, U64 c) { return a * b + c; };
    define<T, T, T>(table, "add", type, std::plus<U64>{});
    define<T, T, T>(table, "sub", type, std::minus<U64>{});
    define<T, T, T>(table, "mul.lo", type, std::multiplies<U64>{});
    define<T, T, T>(table, "mul.hi", type, [](Wide a, Wide b) { return a * b >> bits<T>; });
    define<T, T, T, T>(table, "mad.lo", type, multiply_add);
    define<T, T, T>(table, "div", type, [](T a, T b) { return a / divisor(a, b); });
    define<T, T, T>(table, "rem", type, [](T a, T b) { return a % divisor(a, b); });
    define<T, T, T>(table, "min", type, [](T a, T b) { return std::min(a, b); });
    define<T, T, T>(table, "max", type, [](T a, T b) { return std::max(a, b); });
    define<T, T, U32>(table, "shr", type, [](Wide a, U32 by) { return a >> std::min<U32>(by, bits<T>); });
    if constexpr (bits<T> < 64) {
        define<Wide, T, T>(table, "mul.wide", type, std::multiplies<U64>{});
        define<Wide, T, T, Wide>(table, "mad.wide", type, multiply_add);
    }
    if constexpr (std::is_signed_v<T>) {
        define<T, T>(table, "neg", type, std::negate<U64>{});
        define<T, T>(table, "abs", type, [](T a) { return a < 0 ? -static_cast<U64>(a) : static_cast<U64>(a); });
    } else if constexpr (bits<T> >= 32) {
        define<T, T, U32, U32>(table, "bfe", type, [](Wide a, std::uint8_t start, std::uint8_t length) {
            return a >> std::min<int>(start, bits<T>) & ((Wide{1} << std::min<int>(length, bits<T>)) - 1);
        });
    }
}

/// Out of range it saturates, and a NaN sets the top bit alone.
template <class T>
T to_integer(double whole) {
    using Limits = std::numeric_limits<T>;
    if (std::isnan(whole)) {
        return static_cast<T>(U64{1} << (bits<T> - 1));
    }
    if (whole >= std::ldexp(1.0, Limits::digits)) {
        return Limits::max();
    }
    return whole <= static_cast<double>(Limits::min()) ? Limits::min() : static_cast<T>(whole);
}

template <class To>
void define_conversions(Table& table, const std::string& to) {
    const std::string stem = "cvt" + to;
    define<To, std::uint8_t>(table, stem, ".u8", std::identity{});
    define<To, std::uint16_t>(table, stem, ".u16", std::identity{});
    define<To, std::int16_t>(table, stem, ".s16", std::identity{});
    define<To, U32>(table, stem, ".u32", std::identity{});
    define<To, std::int32_t>(table, stem, ".s32", std::identity{});
    define<To, U64>(table, stem, ".u64", std::identity{});
    define<To, std::int64_t>(table, stem, ".s64", std::identity{});
    define<double, To>(table, "cvt.rn.f64", to, std::identity{});
    define<To, double>(table, "cvt.rzi" + to, ".f64", [](double a) { return to_integer<To>(std::trunc(a)); });
    define<To, double>(table, "cvt.rni" + to, ".f64", [](double a) { return to_integer<To>(std::nearbyint(a)); });
}

/// A NaN gives the other operand, and -0 is below +0.
double minimum(double a, double b) {
    return std::isnan(b) || a < b || (a == b && std::signbit(a)) ? a : b;
}

void define_floating(Table& table) {
    using D = double;
    const Text type = ".f64";
    define_ordered<D>(table, type);
    // Without .rn, ptxas may fuse a product into a sum. Here each is rounded.
    for (const Text rounding : {".f64", ".rn.f64"}) {
        define<D, D, D>(table, "add", rounding, std::plus<>{});
        define<D, D, D>(table, "sub", rounding, std::minus<>{});
        define<D, D, D>(table, "mul", rounding, std::multiplies<>{});
    }
    define<D, D, D, D>(table, "fma.rn", type, [](D a, D b, D c) { return std::fma(a, b, c); });
    define<D, D, D>(table, "div.rn", type, std::divides<>{});
    define<D, D>(table, "rcp.rn", type, [](D a) { return 1 / a; });
    define<D, D>(table, "sqrt.rn", type, [](D a) { return std::sqrt(a); });
    define<D, D>(table, "neg", type, std::negate<>{});
    define<D, D>(table, "abs", type, [](D a) { return std::abs(a); });
    define<D, D, D>(table, "copysign", type, [](D sign, D magnitude) { return std::copysign(magnitude, sign); });
    define<D, D, D>(table, "min", type, [](D a, D b) { return minimum(a, b); });
    define<D, D, D>(table, "max", type, [](D a, D b) { return -minimum(-a, -b); });
    define<D, D>(table, "cvt.rni.f64", type, [](D a) { return std::nearbyint(a); });
    define<D, D>(table, "cvt.rzi.f64", type, [](D a) { return std::trunc(a); });
    define<D, D>(table, "cvt.rmi.f64", type, [](D a) { return std::floor(a); });
    define<D, D>(table, "cvt.rpi.f64", type, [](D a) { return std::ceil(a); });
    define<bool, D, D>(table, "setp.equ", type, [](D a, D b) { return !(a < b || a > b); });
    define<bool, D, D>(table, "setp.neu", type, std::not_equal_to<>{});
    define<bool, D, D>(table, "setp.ltu", type, [](D a, D b) { return !(a >= b); });
    define<bool, D, D>(table, "setp.leu", type, [](D a, D b) { return !(a > b); });
    define<bool, D, D>(table, "setp.gtu", type, [](D a, D b) { return !(a <= b); });
    define<bool, D, D>(table, "setp.geu", type, [](D a, D b) { return !(a < b); });
    define<bool, D, D>(table, "setp.nan", type, [](D a, D b) { return std::isunordered(a, b); });
    define<bool, D, D>(table, "setp.num", type, [](D a, D b) { return !std::isunordered(a, b); });
}

template <class T, std::size_t Count, Space From>
void load(Thread& thread, const Instruction& instruction) {
    std::array<T, Count> data;
    std::memcpy(data.data(), thread.load(instruction, instruction.operands[Count], sizeof(data), From), sizeof(data));
    for (std::size_t i = 0; i < Count; ++i) {
        thread.set(instruction.operands[i], data[i]);
    }
}

template <class T, std::size_t Count, Space To>
void store(Thread& thread, const Instruction& instruction) {
    std::array<T, Count> data;
    for (std::size_t i = 0; i < Count; ++i) {
        data[i] = thread.get<T>(instruction.operands[i + 1]);
    }
    std::memcpy(thread.store(instruction, instruction.operands[0], sizeof(data), To), data.data(), sizeof(data));
}

template <class T, Space In>
void define_access(Table& table, const std::string& space, Text type) {
    constexpr Operand address{Kind::Address};
    constexpr Operand result = operand<T>(Kind::Result, true);
    constexpr Operand source = operand<T>(Kind::Source, true);
    add(table, "ld" + space, type, "", load<T, 1, In>, {result, address});
    add(table, "ld" + space + ".v2", type, "{0", load<T, 2, In>, {result, result, address});
    if constexpr (bits<T> < 64) {
        add(table, "ld" + space + ".v4", type, "{0", load<T, 4, In>, {result, result, result, result, address});
    }
    if constexpr (In != Space::NonCoherent && sizeof(T) >= Allocation::word) {
        add(table, "st" + space, type, "", store<T, 1, In>, {address, source});
        add(table, "st" + space + ".v2", type, "{1", store<T, 2, In>, {address, source, source});
    }
}

template <class T>
void define_memory(Table& table, std::initializer_list<Text> types) {
    const Handler load_parameter = [](Thread& thread, const Instruction& instruction) {
        thread.set(instruction.operands[0], thread.get<T>(instruction.operands[1]));
    };
    for (const Text type : types) {
        define_access<T, Space::Generic>(table, "", type);
        define_access<T, Space::Global>(table, ".global", type);
        define_access<T, Space::NonCoherent>(table, ".global.nc", type);
        define_access<T, Space::Local>(table, ".local", type);
        add(table, "ld.param", type, "", load_parameter, {operand<T>(Kind::Result, true), operand<T>(Kind::Parameter)});
    }
}

void define_others(Table& table) {
    const Handler branch = [](Thread& thread, const Instruction& instruction) {
        thread.next = thread.entry.code.data() + instruction.offset;
    };
    add(table, "bra", "", "", branch, {{Kind::Label}});
    add(table, "bra.uni", "", "", branch, {{Kind::Label}});
    add(table, "ret", "", "", [](Thread& thread, const Instruction&) { thread.next = nullptr; }, {});

    // Every state space has generic addresses here.
    for (const Text stem : {"cvta.to.global", "cvta.global", "cvta.to.local", "cvta.local"}) {
        define<U64, U64>(table, stem, ".u64", std::identity{});
    }
    define<U64, U32, U32>(table, "mov.b64", "{1", [](U64 low, U64 high) { return high << 32 | low; });
    const Handler split = [](Thread& thread, const Instruction& instruction) {
        const U64 whole = thread.get<U64>(instruction.operands[2]);
        thread.set(instruction.operands[0], static_cast<U32>(whole));
        thread.set(instruction.operands[1], static_cast<U32>(whole >> 32));
    };
    constexpr Operand half = operand<U32>(Kind::Result);
    add(table, "mov.b64", "", "{0", split, {half, half, operand<U64>(Kind::Source)});
}

Table make_table() {
    Table table;
    define_logic<bool>(table, ".pred");
    define_logic<std::uint16_t>(table, ".b16");
    define_logic<U32>(table, ".b32");
    define_logic<U64>(table, ".b64");
    define_integer<std::uint16_t, U32>(table, ".u16");
    define_integer<std::int16_t, std::int32_t>(table, ".s16");
    define_integer<U32, U64>(table, ".u32");
    define_integer<std::int32_t, std::int64_t>(table, ".s32");
    define_integer<U64, __uint128_t>(table, ".u64");
    define_integer<std::int64_t, __int128_t>(table, ".s64");
    define_conversions<std::uint16_t>(table, ".u16");
    define_conversions<U32>(table, ".u32");
    define_conversions<std::int32_t>(table, ".s32");
    define_conversions<U64>(table, ".u64");
    define_conversions<std::int64_t>(table, ".s64");
    define_floating(table);
    define_memory<std::uint8_t>(table, {".u8", ".b8"});
    define_memory<std::uint16_t>(table, {".u16", ".b16"});
    define_memory<U32>(table, {".u32", ".b32"});
    define_memory<std::int32_t>(table, {".s32"});
    define_memory<U64>(table, {".u64", ".b64", ".s64"});
    define_memory<double>(table, {".f64"});
    define_others(table);
    return table;
}

} // namespace

const Form* find_form(const std::string& mnemonic) {
    static const Table table = make_table();
    const auto found = table.find(mnemonic);
    return found != table.end() ? &found->second : nullptr;
}

} // namespace kjit::test::ptx
