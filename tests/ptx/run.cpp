#include "ptx/thread.h"

#include <algorithm>

namespace kjit::test::ptx {
namespace {

constexpr std::size_t warp_size = 32;

[[noreturn]] void refuse(const char* what, Address address, std::size_t size) {
    throw Fault(std::string(what) + ": " + describe(address, size));
}

/// The checks that loads and stores share.
Allocation& reach(Thread& thread, const Instruction& instruction, Address address, std::size_t size, Space space) {
    Allocation* allocation = thread.memory.find(address, size);
    if (allocation == nullptr) {
        refuse("out of bounds", address, size);
    }
    if ((address & (size - 1)) != 0) {
        refuse("misaligned", address, size);
    }
    if (space != Space::Generic && (space == Space::Local) != (allocation == thread.local)) {
        refuse("wrong state space", address, size);
    }
    auto& [last_thread, last_address] = thread.first_access[&instruction - thread.entry.code.data()];
    if (last_thread != thread.self) {
        const bool neighbours = last_thread + 1 == thread.self && thread.values[ThreadIndex] % warp_size != 0;
        if (neighbours && address != last_address && address != last_address + size) {
            ++allocation->traffic.uncoalesced;
        }
        last_thread = thread.self;
        last_address = address;
    }
    return *allocation;
}

std::span<Writer> writers(const Allocation& allocation, Address address, std::size_t size) {
    return {allocation.writers() + Memory::offset(address) / Allocation::word,
            (size + Allocation::word - 1) / Allocation::word};
}

std::uint64_t run_thread(Thread& thread, std::uint64_t max_instructions) {
    const Instruction* current = nullptr;
    std::uint64_t count = 0;
    try {
        for (thread.next = thread.entry.code.data(); thread.next != nullptr; ++count) {
            current = thread.next++;
            if (count == max_instructions) {
                throw Fault("no end after " + std::to_string(count) + " instructions");
            }
            if (current->guard == Always || thread.get<bool>(current->guard) == current->guard_value) {
                current->execute(thread, *current);
            }
        }
    } catch (const Fault& fault) {
        throw Fault(thread.entry.name + ", line " + std::to_string(current->line) + ", thread " +
                    std::to_string(thread.self - thread.first_of_launch) + ": " + fault.what());
    }
    return count;
}

} // namespace

void Thread::undefined_register() {
    throw Fault("read of an unwritten register");
}

const std::byte* Thread::load(const Instruction& instruction, Slot base, std::size_t size, Space space) {
    const Address address = get<Address>(base) + instruction.offset;
    Allocation& allocation = reach(*this, instruction, address, size, space);
    for (const Writer writer : writers(allocation, address, size)) {
        if (writer == self) {
            if (space == Space::NonCoherent) {
                refuse("non-coherent read of memory that this launch wrote", address, size);
            }
        } else if (writer == nobody || &allocation == local) {
            refuse("read of unwritten memory", address, size);
        } else if (writer >= first_of_launch) {
            refuse("race: read of what another thread wrote", address, size);
        }
    }
    allocation.traffic.loaded += size;
    return allocation.bytes() + Memory::offset(address);
}

std::byte* Thread::store(const Instruction& instruction, Slot base, std::size_t size, Space space) {
    const Address address = get<Address>(base) + instruction.offset;
    Allocation& allocation = reach(*this, instruction, address, size, space);
    for (Writer& writer : writers(allocation, address, size)) {
        if (writer != self && writer >= first_of_launch && &allocation != local) {
            refuse("race: write over what another thread wrote", address, size);
        }
        writer = self;
    }
    allocation.traffic.stored += size;
    return allocation.bytes() + Memory::offset(address);
}

Counts run(const Entry& entry, Grid grid, std::span<const std::uint64_t> arguments, Memory& memory,
           std::uint64_t max_instructions) {
    if (arguments.size() != entry.parameter_sizes.size()) {
        throw Fault(entry.name + " takes " + std::to_string(entry.parameter_sizes.size()) + " arguments");
    }
    const std::size_t threads = grid.blocks * grid.block_size;
    Thread thread{.entry = entry, .memory = memory, .first_of_launch = memory.new_writers(threads)};
    thread.first_access.resize(entry.code.size());

    // The threads take turns with one local allocation, and none may read what another left there.
    const Address local = memory.allocate(entry.local_size);
    const auto release = [&](const Allocation*) { memory.free(local); };
    thread.local = &memory.at(local, 0);
    const std::unique_ptr<Allocation, decltype(release)> owner(thread.local, release);

    // Only registers change, and each is written before it is read, so the values are set up once.
    thread.values = entry.values;
    thread.values[BlockSize] = grid.block_size;
    thread.values[GridSize] = grid.blocks;
    thread.values[LocalBase] = local;
    std::ranges::copy(arguments, thread.values.begin() + FirstParameter);

    Counts counts;
    for (std::size_t index = 0; index < threads; ++index) {
        thread.self = thread.first_of_launch + index;
        thread.defined = entry.defined;
        thread.values[ThreadIndex] = index % grid.block_size;
        thread.values[BlockIndex] = index / grid.block_size;
        counts.instructions += run_thread(thread, max_instructions);
    }
    counts.local = thread.local->traffic;
    return counts;
}

} // namespace kjit::test::ptx
