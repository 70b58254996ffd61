// Runs compiled kernels the way a GPU solver does.
#pragma once

#include "gpu/device.h"
#include "tools/reference/samples.h"

namespace kjit::test {

/// Places in the argument list of a PTX entry, and so in StandIn::Launch.
enum Argument { Count, Parameter, Input, Direction, Output, Pitch, Scratch, Tables };

/// Launches a variable-major batch on device memory and a stream of its own, in the current context. The padding
/// of its rows is never written. The result is state-major.
inline std::vector<double> launch(const Kernel& kernel, Function function, const reference::Arguments& arguments,
                                  const Workspace& workspace, std::size_t pitch) {
    const auto span = [&](std::size_t rows) { return rows == 0 ? 0 : (rows - 1) * pitch + arguments.count; };
    const auto upload = [&](const std::vector<double>& values, const DeviceArray& array) {
        std::vector<double> row(arguments.count);
        for (std::size_t e = 0; e < values.size() / row.size(); ++e) {
            for (std::size_t s = 0; s < row.size(); ++s) {
                row[s] = values[s * arguments.input_size + e];
            }
            array.write(e * pitch, row);
        }
    };
    const std::size_t size = kernel.output_size(function);
    const DeviceArray parameter(arguments.parameter);
    const DeviceArray input(span(arguments.input_size));
    const DeviceArray direction(span(arguments.direction.size() / arguments.count));
    const DeviceArray output(span(size));
    upload(arguments.input, input);
    upload(arguments.direction, direction);

    const DeviceStream stream;
    const Batch batch{arguments.count, parameter.data(), input.data(), output.data(), Layout::VariableMajor,
                      pitch,           direction.data()};
    kernel.launch(function, batch, workspace, stream.get());
    stream.wait();

    std::vector<double> result(size * arguments.count);
    for (std::size_t e = 0; e < size; ++e) {
        const std::vector<double> row = output.read(e * pitch, arguments.count);
        for (std::size_t s = 0; s < row.size(); ++s) {
            result[s * size + e] = row[s];
        }
    }
    return result;
}

} // namespace kjit::test
