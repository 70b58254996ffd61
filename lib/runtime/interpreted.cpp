#include "runtime/interpreted.h"

#include "ir/interpret.h"
#include "passes/passes.h"
#include "runtime/system.h"

#include <algorithm>

namespace kjit::runtime {

InterpretedFunction::InterpretedFunction(const Mechanism& mechanism, Function function, const Options& options) {
    ir::Program program = lowering::lower(mechanism.data(), choose_system(mechanism, options), function);
    for (const passes::Pass& pass : passes::graph_passes()) {
        pass.run(program, {});
    }
    m_program = std::make_shared<ir::Program>(std::move(program));
}

std::size_t InterpretedFunction::input_size() const {
    return m_program->size(ir::Array::State);
}

std::size_t InterpretedFunction::output_size() const {
    return m_program->output_size();
}

void InterpretedFunction::evaluate(double parameter, const double* input, double* output,
                                   const double* direction) const {
    std::ranges::copy(ir::interpret(*m_program, {parameter, input, direction}), output);
}

void InterpretedFunction::differentiate(double parameter, const double* input, double* jacobian) const {
    std::ranges::copy(ir::interpret_derivative(*m_program, {parameter, input}), jacobian);
}

} // namespace kjit::runtime
