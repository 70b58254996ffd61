#include "runtime/cuda/context.h"

namespace kjit::runtime::cuda {
namespace {

std::optional<unsigned long long> identify(ContextHandle context) {
    unsigned long long id = 0;
    if (driver().context_id == nullptr || driver().context_id(context, &id) != Result::Success) {
        return std::nullopt;
    }
    return id;
}

bool primary_is_active(Device device) {
    unsigned flags = 0;
    int active = 0;
    check(driver().primary_state(device, &flags, &active), "query the primary CUDA context");
    return active != 0;
}

} // namespace

std::optional<Device> current_device() {
    try {
        Device device = 0;
        return driver().current_device(&device) == Result::Success ? std::optional(device) : std::nullopt;
    } catch (const Error&) {
        return std::nullopt; // No driver, so no context.
    }
}

Device find_device(int number) {
    check(driver().init(0), "start the CUDA driver");
    if (number < 0) {
        if (const auto current = current_device()) {
            return *current;
        }
        number = 0;
    }
    int count = 0;
    check(driver().device_count(&count), "count the CUDA devices");
    if (number >= count) {
        throw Error("there is no CUDA device " + std::to_string(number) + ": this process sees " +
                    std::to_string(count) + ", numbered from 0");
    }
    Device device = 0;
    check(driver().get_device(&device, number), "open CUDA device " + std::to_string(number));
    return device;
}

int attribute(Device device, Attribute which) {
    int value = 0;
    check(driver().attribute(&value, which, device), "query the CUDA device");
    return value;
}

int capability(Device device) {
    return 10 * attribute(device, Attribute::CapabilityMajor) + attribute(device, Attribute::CapabilityMinor);
}

Context::Context(Device device) : m_device(device) {
    if (current_device() == device) {
        check(driver().current_context(&m_handle), "find the current CUDA context");
    }
    // The caller's context may be the primary one, and a share then keeps it alive for as long as kjit needs it.
    // Retaining an inactive one only to compare would make a second context on the device.
    if (m_handle == nullptr || primary_is_active(device)) {
        ContextHandle primary = nullptr;
        check(driver().retain_primary(&primary, device), "make a context on CUDA device " + std::to_string(device));
        m_retained = m_handle == nullptr || m_handle == primary;
        if (m_retained) {
            m_handle = primary;
        } else {
            driver().release_primary(device);
        }
    }
    m_id = identify(m_handle);
}

Context::~Context() {
    if (m_retained) {
        driver().release_primary(m_device);
    }
}

bool Context::alive() const {
    return !m_id || identify(m_handle) == m_id;
}

std::size_t Context::free_memory() const {
    const Scope scope(*this);
    std::size_t free = 0;
    std::size_t total = 0;
    check(driver().memory_info(&free, &total), "query the GPU's memory");
    return free;
}

Context::Scope::Scope(const Context& context) {
    if (!context.alive()) {
        throw Error("the CUDA context of this workspace has been destroyed or reset; make a new workspace");
    }
    check(driver().push_context(context.handle()), "enter the CUDA context");
}

Context::Scope::~Scope() {
    ContextHandle popped = nullptr;
    driver().pop_context(&popped);
}

Buffer::Buffer(const Context& context, std::size_t bytes) : m_context(context), m_bytes(bytes) {
    if (bytes != 0) {
        const Context::Scope scope(context);
        check(driver().allocate(&m_address, bytes), "allocate " + std::to_string(bytes) + " bytes on the GPU");
    }
}

Buffer::~Buffer() {
    if (m_address != 0) {
        m_context.clean_up([this] { driver().free(m_address); });
    }
}

Stream::Stream() {
    check(driver().create_stream(&m_handle, non_blocking_stream), "make a CUDA stream");
}

Stream::~Stream() {
    driver().synchronize_stream(m_handle);
    driver().destroy_stream(m_handle);
}

} // namespace kjit::runtime::cuda
