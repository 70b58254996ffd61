// One routine, loaded into a context and ready to launch.
#pragma once

#include "runtime/cuda/context.h"
#include "runtime/image.h"

namespace kjit::runtime::cuda {

/// A batch in device memory, as codegen/abi.h describes it: pitch 0 means state-major.
struct DeviceBatch {
    std::uint64_t count = 0;
    Address parameter = 0;
    Address input = 0;
    Address direction = 0;
    Address output = 0;
    std::uint64_t pitch = 0;
};

/// The context must outlive the module; the routine need not.
class Module {
public:
    /// Has the driver compile the PTX, and uploads the tables. `arch` is what the PTX was made for.
    Module(const Context& context, const Routine& routine, const std::string& arch);
    ~Module();
    Module(const Module&) = delete;
    Module& operator=(const Module&) = delete;

    /// The scratch memory that `count` states can put to use, in bytes. It stops growing once the device is full.
    [[nodiscard]] std::size_t scratch_bytes(std::size_t count) const;

    /// Queues the kernel on as many threads as `scratch` has room for, which must be at least scratch_bytes(1).
    void launch(DeviceBatch batch, const Buffer& scratch, StreamHandle stream) const;

private:
    [[nodiscard]] std::size_t useful_warps(std::size_t count) const;
    void prepare(const Routine& routine);
    void unload() noexcept;

    const Context& m_context;
    Buffer m_tables;
    std::size_t m_warp_bytes; // Scratch memory for one warp.
    ModuleHandle m_module = nullptr;
    FunctionHandle m_function = nullptr;
    std::size_t m_multiprocessors = 0;
    std::size_t m_resident_warps = 0; // The most that the device runs at once.
};

} // namespace kjit::runtime::cuda
