#include "device_memory.h"

#include "gpu/device.h"

#include <algorithm>
#include <map>

namespace {

using namespace kjit::test;

struct Device {
    PrimaryContext context;
    DeviceStream stream;
    std::map<const double*, std::unique_ptr<DeviceArray>> arrays;
};

std::unique_ptr<Device> current;

Device& device() {
    if (!current) {
        current = std::make_unique<Device>();
    }
    return *current;
}

} // namespace

double* test_upload(const double* values, std::size_t count) {
    auto& arrays = device().arrays;
    auto array = std::make_unique<DeviceArray>(std::span(values, count));
    double* address = array->data();
    arrays[address] = std::move(array);
    return address;
}

void* test_stream() {
    return device().stream.get();
}

void test_download(const double* address, double* values) {
    device().stream.wait();
    std::ranges::copy(device().arrays.at(address)->read(), values);
}

void test_release() {
    current.reset();
}
