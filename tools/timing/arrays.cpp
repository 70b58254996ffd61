#include "tools/timing/arrays.h"

#include <algorithm>
#include <new>

namespace kjit::timing {
namespace {

constexpr std::align_val_t cache_line{64};

} // namespace

Array::Array(std::size_t size)
    : m_data(static_cast<double*>(operator new(size * sizeof(double), cache_line)),
             [](double* data) { operator delete(data, cache_line); }),
      m_size(size) {
    std::fill_n(data(), size, 0.0);
}

std::size_t Arrangement::place(std::size_t state, std::size_t element, std::size_t size) const {
    const std::size_t width = layout == Layout::StateMajor ? 1 : layout == Layout::Blocked ? lanes : batch;
    return (state / width * size + element) * width + state % width;
}

ArrangedSample::ArrangedSample(const Sample& sample, const Arrangement& arrangement, std::size_t calls)
    : m_arrangement(arrangement), m_size(sample.size), m_parameters(calls * arrangement.batch),
      m_inputs(m_parameters.size() * sample.size) {
    const std::size_t stride = arrangement.place(0, 1, m_size);
    for (std::size_t state = 0; state < m_parameters.size(); ++state) {
        const std::size_t source = state % sample.count();
        const std::size_t start = arrangement.place(state, 0, m_size);
        m_parameters[state] = sample.parameters[source];
        for (std::size_t element = 0; element < m_size; ++element) {
            m_inputs[start + element * stride] = sample.inputs[source * m_size + element];
        }
    }
}

Batch ArrangedSample::batch(std::size_t call, double* output) const {
    const std::size_t first = call * m_arrangement.batch;
    return {.count = m_arrangement.batch,
            .parameter = m_parameters.data() + first,
            .input = m_inputs.data() + first * m_size,
            .output = output,
            .layout = m_arrangement.layout};
}

} // namespace kjit::timing
