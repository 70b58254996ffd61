#pragma once

#include <cstddef>
#include <memory>
#include <new>

namespace kjit::runtime {

/// Memory for tables and scratch, aligned to a cache line at least, and not initialised.
class AlignedMemory {
public:
    AlignedMemory() = default;
    explicit AlignedMemory(std::size_t bytes);

    [[nodiscard]] void* data() const { return m_data.get(); }
    [[nodiscard]] std::size_t size() const { return m_size; }

private:
    struct Release {
        std::align_val_t alignment;
        void operator()(void* data) const { ::operator delete(data, alignment); }
    };

    std::unique_ptr<void, Release> m_data{nullptr, Release{}};
    std::size_t m_size = 0;
};

} // namespace kjit::runtime
