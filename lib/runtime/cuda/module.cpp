#include "runtime/cuda/module.h"

#include "codegen/abi.h"
#include "mechanism/float_scope.h"

#include <algorithm>
#include <array>
#include <bit>

namespace kjit::runtime::cuda {
namespace {

using codegen::max_block_size;
using codegen::warp_size;
constexpr std::size_t max_block_warps = max_block_size / warp_size;

ModuleHandle load(const Routine& routine, const std::string& arch, Device device) {
    std::string log(std::size_t{16} << 10, '\0');
    std::array options{JitOption::ErrorLog, JitOption::ErrorLogSize};
    // The driver takes the size by value, in the place of a pointer.
    std::array<void*, 2> values{log.data(), std::bit_cast<void*>(log.size() - 1)};
    ModuleHandle module = nullptr;

    // The driver's compiler folds constants on this thread, where the host may have floating-point traps on.
    const FloatScope no_traps;
    const Result result =
        driver().load_module(&module, routine.code.at(0).c_str(), options.size(), options.data(), values.data());
    if (result != Result::Success) {
        const std::string action =
            "load " + routine.entry + " (PTX for " + arch + ") on an sm_" + std::to_string(capability(device)) + " GPU";
        throw DriverError(result, action, log.substr(0, log.find('\0')));
    }
    return module;
}

} // namespace

Module::Module(const Context& context, const Routine& routine, const std::string& arch)
    : m_context(context), m_tables(context, routine.tables.size()),
      m_warp_bytes(routine.scratch_slots * sizeof(double) * warp_size) {
    const Context::Scope scope(context);
    m_module = load(routine, arch, context.device());
    try {
        prepare(routine);
    } catch (...) {
        unload();
        throw;
    }
}

Module::~Module() {
    unload();
}

void Module::prepare(const Routine& routine) {
    check(driver().get_function(&m_function, m_module, routine.entry.c_str()), "find the GPU kernel " + routine.entry);

    int blocks = 0;
    check(driver().occupancy(&blocks, m_function, max_block_size, 0), "query the occupancy of " + routine.entry);
    m_multiprocessors = attribute(m_context.device(), Attribute::Multiprocessors);
    m_resident_warps = m_multiprocessors * std::max(blocks, 1) * max_block_warps;

    if (!routine.tables.empty()) {
        // Even cuMemcpyHtoD may return before the data arrive, and the caller's streams would not wait for it.
        const std::string action = "copy the tables of " + routine.entry + " to the GPU";
        const Stream stream;
        check(driver().upload(m_tables.address(), routine.tables.data(), m_tables.bytes(), stream.handle()), action);
        check(driver().synchronize_stream(stream.handle()), action);
    }
}

void Module::unload() noexcept {
    m_context.clean_up([this] { driver().unload_module(m_module); });
}

std::size_t Module::useful_warps(std::size_t count) const {
    return std::min(count / warp_size + (count % warp_size != 0 ? 1 : 0), m_resident_warps);
}

std::size_t Module::scratch_bytes(std::size_t count) const {
    return useful_warps(count) * m_warp_bytes;
}

void Module::launch(DeviceBatch batch, const Buffer& scratch, StreamHandle stream) const {
    const std::size_t room = m_warp_bytes == 0 ? m_resident_warps : scratch.bytes() / m_warp_bytes;
    const std::size_t warps = std::min(useful_warps(batch.count), room);
    // Few warps go in small blocks, which spread over all the multiprocessors. So do warps that cannot be
    // rounded up to whole blocks for want of scratch memory, since rounding down would cost a second sweep.
    std::size_t block_warps = std::clamp<std::size_t>(warps / m_multiprocessors, 1, max_block_warps);
    const auto blocks = [&] { return (warps + block_warps - 1) / block_warps; };
    while (blocks() * block_warps > room) {
        --block_warps;
    }

    Address scratch_address = scratch.address();
    Address tables = m_tables.address();
    std::array<void*, 8> arguments{&batch.count,  &batch.parameter, &batch.input,     &batch.direction,
                                   &batch.output, &batch.pitch,     &scratch_address, &tables};
    const Context::Scope scope(m_context);
    check(driver().launch(m_function, blocks(), 1, 1, block_warps * warp_size, 1, 1, 0, stream, arguments.data(),
                          nullptr),
          "launch the GPU kernel");
}

} // namespace kjit::runtime::cuda
