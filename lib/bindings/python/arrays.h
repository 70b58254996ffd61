// Describes Python's arrays to kjit, once their shapes and strides are known to be right. Nothing is copied.
#pragma once

#include <kjit/kernel.h>

#include <nanobind/ndarray.h>

#include <optional>

namespace kjit::python {

using Input = nanobind::ndarray<const double>;
using Output = nanobind::ndarray<double>;

/// Where an array of shape (count, size) keeps its states. One of shape (size,) is a single state.
struct Placement {
    std::size_t count = 0;
    Layout layout = Layout::StateMajor;
    std::size_t pitch = 0;
};

// Each of these throws std::invalid_argument, which Python sees as ValueError.

Placement place(const char* name, const Input& array, std::size_t size, bool on_device);
const double* parameters(const Input& array, std::size_t count, bool on_device);
Batch make_batch(const Kernel& kernel, Function function, const std::optional<Input>& parameter, const Input& input,
                 const Output& output, const std::optional<Input>& direction, bool on_device);

} // namespace kjit::python
