// What a CUDA solver does round kjit, on whichever libcuda.so.1 the loader finds: the stand-in or a real one.
#pragma once

#include "gpu/stand_in.h"

#include <kjit/kernel.h>

#include <span>

namespace kjit::test {

void* driver_symbol(const char* name);
void check_driver(CUresult result, const char* name);

/// Calls a driver function by the versioned name that cuda.h gives it, and throws if it fails.
#define KJIT_CU(function, ...) KJIT_CU_EXPANDED(function, __VA_ARGS__)
#define KJIT_CU_EXPANDED(function, ...)                                                                                \
    check_driver(reinterpret_cast<decltype(&(function))>(driver_symbol(#function))(__VA_ARGS__), #function)

/// The stand-in's controls, or null with a real driver.
StandIn* find_stand_in();

/// Makes a device's primary context current, as cudaSetDevice does.
class PrimaryContext {
public:
    explicit PrimaryContext(int device = 0);
    ~PrimaryContext();
    PrimaryContext(const PrimaryContext&) = delete;
    PrimaryContext& operator=(const PrimaryContext&) = delete;

private:
    int m_device;
};

class DeviceStream {
public:
    DeviceStream();
    ~DeviceStream();
    DeviceStream(const DeviceStream&) = delete;
    DeviceStream& operator=(const DeviceStream&) = delete;

    [[nodiscard]] CUstream get() const { return m_stream; }
    void wait() const;

private:
    CUstream m_stream = nullptr;
};

/// Doubles in device memory. Copies are complete when they return, and wait for no other stream.
class DeviceArray {
public:
    /// Unwritten.
    explicit DeviceArray(std::size_t size);
    explicit DeviceArray(std::span<const double> values);
    ~DeviceArray();
    DeviceArray(const DeviceArray&) = delete;
    DeviceArray& operator=(const DeviceArray&) = delete;

    [[nodiscard]] double* data() const;
    void write(std::size_t first, std::span<const double> values) const;
    [[nodiscard]] std::vector<double> read(std::size_t first, std::size_t count) const;
    [[nodiscard]] std::vector<double> read() const { return read(0, m_size); }

private:
    std::size_t m_size;
    CUdeviceptr m_address = 0;
};

} // namespace kjit::test
