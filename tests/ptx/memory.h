// Device memory that knows its bounds, and who wrote each word.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace kjit::test::ptx {

/// A program that is refused, or that does something undefined.
struct Fault : std::runtime_error {
    using std::runtime_error::runtime_error;
};

using Address = std::uint64_t;

/// Who last wrote a word. Threads are numbered upwards from launch to launch.
using Writer = std::uint32_t;
inline constexpr Writer nobody = 0;
inline constexpr Writer host = 1;

/// What kernels did with one allocation.
struct Traffic {
    std::uint64_t loaded = 0; // Bytes.
    std::uint64_t stored = 0;
    /// Instructions that took neighbouring threads to addresses neither equal nor adjacent.
    std::uint64_t uncoalesced = 0;
};

class Allocation {
public:
    /// Writers are kept for words of this many bytes, the smallest store that the interpreter knows.
    static constexpr std::size_t word = 4;

    explicit Allocation(std::size_t size);
    ~Allocation();
    Allocation(const Allocation&) = delete;
    Allocation& operator=(const Allocation&) = delete;

    [[nodiscard]] std::size_t size() const { return m_size; }
    [[nodiscard]] std::byte* bytes() const { return m_bytes; }
    [[nodiscard]] Writer* writers() const { return m_writers; }

    Traffic traffic;

private:
    std::size_t m_size;
    std::size_t m_mapped;
    Writer* m_writers;
    std::byte* m_bytes;
};

/// Allocations lie 2^40 bytes apart and addresses are never reused, so an overrun, a truncated pointer, a host
/// pointer and a freed one are all out of bounds.
class Memory {
public:
    static constexpr int offset_bits = 40;
    static std::size_t offset(Address address) { return address & ((Address{1} << offset_bits) - 1); }

    Address allocate(std::size_t size);
    void free(Address address);

    void write(Address to, const void* from, std::size_t size);
    void read(void* to, Address from, std::size_t size) const;

    /// The allocation that holds all these bytes, or null.
    [[nodiscard]] Allocation* find(Address address, std::size_t size) const {
        const std::size_t index = (address >> offset_bits) - first_index;
        Allocation* found = index < m_allocations.size() ? m_allocations[index].get() : nullptr;
        return found != nullptr && offset(address) + size <= found->size() ? found : nullptr;
    }
    /// The same, but throws for null.
    [[nodiscard]] Allocation& at(Address address, std::size_t size) const;

    /// Reserves a number for each thread of a launch, and returns the first.
    Writer new_writers(std::size_t threads);

private:
    static constexpr std::size_t first_index = 0x100; // Above every host address.
    std::vector<std::unique_ptr<Allocation>> m_allocations;
    Writer m_next_writer = host + 1;
};

/// Such as "8 bytes at offset 64 of allocation 3".
std::string describe(Address address, std::size_t size);

} // namespace kjit::test::ptx
