// The memory that timed calls read and write.
#pragma once

#include <kjit/kernel.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace kjit::timing {

/// Zeroed doubles that start on a cache line. Copies share the memory.
class Array {
public:
    explicit Array(std::size_t size);

    [[nodiscard]] double* data() const { return m_data.get(); }
    [[nodiscard]] std::size_t size() const { return m_size; }
    double& operator[](std::size_t index) const { return m_data.get()[index]; }

private:
    std::shared_ptr<double> m_data;
    std::size_t m_size;
};

/// Kernel inputs, state-major. Where more states are needed than it holds, they repeat.
struct Sample {
    std::size_t size = 0; ///< Elements a state.
    std::vector<double> parameters{};
    std::vector<double> inputs{};

    [[nodiscard]] std::size_t count() const { return parameters.size(); }
};

/// Consecutive batches of `batch` states, each of them in `layout` with a pitch of `batch`.
struct Arrangement {
    Layout layout = Layout::StateMajor;
    std::size_t batch = 1;
    std::size_t lanes = 1;

    /// Where an element of a state lies, in an array with `size` elements a state.
    [[nodiscard]] std::size_t place(std::size_t state, std::size_t element, std::size_t size) const;
};

/// A sample's states, arranged for a number of calls.
class ArrangedSample {
public:
    ArrangedSample(const Sample& sample, const Arrangement& arrangement, std::size_t calls);

    /// The arguments of one call.
    [[nodiscard]] Batch batch(std::size_t call, double* output) const;

private:
    Arrangement m_arrangement;
    std::size_t m_size;
    Array m_parameters;
    Array m_inputs;
};

} // namespace kjit::timing
