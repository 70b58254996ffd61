#include "gpu/device.h"

#include <dlfcn.h>

#include <bit>

namespace kjit::test {

void* driver_symbol(const char* name) {
    static void* const library = dlopen("libcuda.so.1", RTLD_NOW);
    return library != nullptr ? dlsym(library, name) : nullptr;
}

void check_driver(CUresult result, const char* name) {
    if (result != CUDA_SUCCESS) {
        throw std::runtime_error(std::string(name) + " gave error " + std::to_string(result));
    }
}

StandIn* find_stand_in() {
    const auto controls = reinterpret_cast<decltype(&kjit_stand_in)>(driver_symbol("kjit_stand_in"));
    return controls != nullptr ? controls() : nullptr;
}

PrimaryContext::PrimaryContext(int device) : m_device(device) {
    CUcontext context = nullptr;
    KJIT_CU(cuInit, 0);
    KJIT_CU(cuDevicePrimaryCtxRetain, &context, device);
    KJIT_CU(cuCtxPushCurrent, context);
}

PrimaryContext::~PrimaryContext() {
    CUcontext context = nullptr;
    KJIT_CU(cuCtxPopCurrent, &context);
    KJIT_CU(cuDevicePrimaryCtxRelease, m_device);
}

DeviceStream::DeviceStream() {
    KJIT_CU(cuStreamCreate, &m_stream, CU_STREAM_NON_BLOCKING);
}

DeviceStream::~DeviceStream() {
    KJIT_CU(cuStreamDestroy, m_stream);
}

void DeviceStream::wait() const {
    KJIT_CU(cuStreamSynchronize, m_stream);
}

DeviceArray::DeviceArray(std::size_t size) : m_size(size) {
    if (size != 0) {
        KJIT_CU(cuMemAlloc, &m_address, size * sizeof(double));
    }
}

DeviceArray::DeviceArray(std::span<const double> values) : DeviceArray(values.size()) {
    if (!values.empty()) {
        write(0, values);
    }
}

DeviceArray::~DeviceArray() {
    if (m_address != 0) {
        KJIT_CU(cuMemFree, m_address);
    }
}

double* DeviceArray::data() const {
    return std::bit_cast<double*>(m_address);
}

void DeviceArray::write(std::size_t first, std::span<const double> values) const {
    const DeviceStream stream;
    KJIT_CU(cuMemcpyHtoDAsync, m_address + first * sizeof(double), values.data(), values.size_bytes(), stream.get());
    stream.wait();
}

std::vector<double> DeviceArray::read(std::size_t first, std::size_t count) const {
    std::vector<double> values(count);
    const DeviceStream stream;
    KJIT_CU(cuMemcpyDtoHAsync, values.data(), m_address + first * sizeof(double), count * sizeof(double), stream.get());
    stream.wait();
    return values;
}

} // namespace kjit::test
