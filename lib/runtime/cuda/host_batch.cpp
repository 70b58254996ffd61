#include "runtime/cuda/host_batch.h"

#include "codegen/abi.h"

#include <algorithm>
#include <memory>

namespace kjit::runtime::cuda {
namespace {

/// Device memory for one piece of a batch.
struct Staging {
    Staging(const Context& context, const FunctionImage& function, std::size_t capacity, std::size_t scratch_bytes)
        : states(capacity), parameter(context, function.takes_parameter ? states * sizeof(double) : 0),
          input(context, states * function.input_size * sizeof(double)),
          direction(context, function.takes_direction ? input.bytes() : 0),
          output(context, states * function.output_size * sizeof(double)), scratch(context, scratch_bytes) {}

    std::size_t states;
    Buffer parameter;
    Buffer input;
    Buffer direction;
    Buffer output;
    Buffer scratch;
};

std::unique_ptr<Staging> make_staging(const Context& context, const Module& module, const FunctionImage& function,
                                      std::size_t count) {
    const std::size_t inputs = function.input_size * (function.takes_direction ? 2 : 1);
    const std::size_t state_bytes = (inputs + function.output_size + 1) * sizeof(double);
    const std::size_t least_scratch = module.scratch_bytes(1);

    // Other ranks may share the device, so take half of what is free, and less if that has gone meanwhile.
    for (std::size_t budget = context.free_memory() / 2;; budget /= 2) {
        const std::size_t scratch = std::max(least_scratch, std::min(module.scratch_bytes(count), budget / 2));
        std::size_t states = std::clamp<std::size_t>((budget - std::min(budget, scratch)) / state_bytes, 1, count);
        if (states < count && states > codegen::warp_size) {
            states -= states % codegen::warp_size;
        }
        try {
            return std::make_unique<Staging>(context, function, states,
                                             std::min(scratch, module.scratch_bytes(states)));
        } catch (const DriverError& error) {
            if (error.result() != Result::OutOfMemory) {
                throw;
            }
            if (states == 1) {
                throw DriverError(error.result(), "allocate the " + std::to_string(state_bytes + least_scratch) +
                                                      " bytes of GPU memory that one state needs");
            }
        }
    }
}

/// Copies the states [first, first + count) of a host array. They keep their layout, and are packed on the device.
struct Copier {
    std::size_t first;
    std::size_t count;
    std::size_t host_pitch; // 0 for state-major arrays.
    std::size_t max_pitch_bytes;
    StreamHandle stream;

    /// `size` is the number of elements a state. A const array goes to the device, any other comes from it.
    template <class Double>
    void copy(Double* array, std::size_t size, const Buffer& buffer) const {
        const std::size_t row_bytes = count * sizeof(double);
        const std::size_t pitch_bytes = host_pitch * sizeof(double);
        if (buffer.bytes() == 0) {
            return;
        }
        if (host_pitch == 0 || host_pitch == count || size == 1) {
            copy_run(array + first * size, buffer.address(), size * row_bytes);
        } else if (pitch_bytes > max_pitch_bytes) {
            for (std::size_t row = 0; row < size; ++row) {
                copy_run(array + row * host_pitch + first, buffer.address() + row * row_bytes, row_bytes);
            }
        } else {
            const Copy2D::Side host{.type = MemoryType::Host, .host = array + first, .pitch = pitch_bytes};
            const Copy2D::Side device{.type = MemoryType::Device, .device = buffer.address(), .pitch = row_bytes};
            const Copy2D rows =
                std::is_const_v<Double> ? Copy2D{host, device, row_bytes, size} : Copy2D{device, host, row_bytes, size};
            check(driver().copy_2d(&rows, stream), "copy between the host and the GPU");
        }
    }

    void copy_run(const double* host, Address device, std::size_t bytes) const {
        check(driver().upload(device, host, bytes, stream), "copy states to the GPU");
    }

    void copy_run(double* host, Address device, std::size_t bytes) const {
        check(driver().download(host, device, bytes, stream), "copy results from the GPU");
    }
};

} // namespace

void run_host_batch(const Context& context, const Module& module, const FunctionImage& function, const Batch& batch) {
    const Context::Scope scope(context);
    const auto staging = make_staging(context, module, function, batch.count);
    const Stream stream; // Made after the buffers, so that it finishes before they go.
    const std::size_t host_pitch = batch.layout == Layout::VariableMajor ? batch.pitch : 0;
    const std::size_t max_pitch_bytes = attribute(context.device(), Attribute::MaxPitch);

    for (std::size_t first = 0; first < batch.count; first += staging->states) {
        const std::size_t count = std::min(staging->states, batch.count - first);
        const Copier copier{first, count, host_pitch, max_pitch_bytes, stream.handle()};
        copier.copy(batch.parameter, 1, staging->parameter);
        copier.copy(batch.input, function.input_size, staging->input);
        copier.copy(batch.direction, function.input_size, staging->direction);
        module.launch({.count = count,
                       .parameter = staging->parameter.address(),
                       .input = staging->input.address(),
                       .direction = staging->direction.address(),
                       .output = staging->output.address(),
                       .pitch = host_pitch == 0 ? 0 : count},
                      staging->scratch, stream.handle());
        // Waiting here tells a fault in the kernel from one in the copy.
        check(driver().synchronize_stream(stream.handle()), "run the GPU kernel");
        copier.copy(batch.output, function.output_size, staging->output);
    }
    check(driver().synchronize_stream(stream.handle()), "copy results from the GPU");
}

} // namespace kjit::runtime::cuda
