// CUDA contexts, and owners of the memory and streams in them.
#pragma once

#include "runtime/cuda/driver.h"

#include <optional>

namespace kjit::runtime::cuda {

/// The device of this thread's current context. It does not start the driver, and never throws.
std::optional<Device> current_device();

/// Starts the driver and finds a device by number; if that is negative, the current one, else device 0.
Device find_device(int number);

int attribute(Device device, Attribute which);
/// 10 * major + minor.
int capability(Device device);

/// The caller's current context if that is on `device`, else a share in the device's primary context.
class Context {
public:
    explicit Context(Device device);
    ~Context();
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;

    /// Makes a context current for a scope, and then restores the caller's.
    class Scope {
    public:
        explicit Scope(const Context& context);
        ~Scope();
        Scope(const Scope&) = delete;
        Scope& operator=(const Scope&) = delete;
    };

    [[nodiscard]] Device device() const { return m_device; }
    [[nodiscard]] ContextHandle handle() const { return m_handle; }
    /// False once its owner has destroyed or reset it, if the driver is new enough to tell.
    [[nodiscard]] bool alive() const;
    /// In bytes.
    [[nodiscard]] std::size_t free_memory() const;

    /// For destructors: runs `release` in this context. A context that is gone took its resources with it,
    /// and their handles may be someone else's by now.
    template <class Release>
    void clean_up(Release release) const noexcept {
        if (alive() && driver().push_context(m_handle) == Result::Success) {
            release();
            ContextHandle popped = nullptr;
            driver().pop_context(&popped);
        }
    }

private:
    Device m_device;
    ContextHandle m_handle = nullptr;
    std::optional<unsigned long long> m_id;
    bool m_retained = false;
};

/// Device memory. The context must outlive it. Zero bytes give the address 0.
class Buffer {
public:
    Buffer(const Context& context, std::size_t bytes);
    ~Buffer();
    Buffer(const Buffer&) = delete;
    Buffer& operator=(const Buffer&) = delete;

    [[nodiscard]] Address address() const { return m_address; }
    [[nodiscard]] std::size_t bytes() const { return m_bytes; }

private:
    const Context& m_context;
    Address m_address = 0;
    std::size_t m_bytes;
};

/// A stream that does not wait for the caller's streams. It lives within a Context::Scope, and finishes its
/// work before it goes, so that no copy outlives a call that failed.
class Stream {
public:
    Stream();
    ~Stream();
    Stream(const Stream&) = delete;
    Stream& operator=(const Stream&) = delete;

    [[nodiscard]] StreamHandle handle() const { return m_handle; }

private:
    StreamHandle m_handle = nullptr;
};

} // namespace kjit::runtime::cuda
