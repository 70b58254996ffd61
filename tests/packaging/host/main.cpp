// Each main.* here succeeds if GRI-Mech 3.0, found by name, gives the dT/dt that Cantera 3.2 gives.
#include <kjit/kjit.h>

#include <cmath>

int main() {
    const kjit::Function rhs = kjit::Function::SourceTerms;
    const kjit::Kernel kernel = kjit::compile(kjit::load("gri30"), kjit::Target::X86, {.functions = {rhs}});
    double y[53] = {1500, 0, 0.001, 0, 0.2};
    double rates[53];
    y[14] = 0.05;
    kernel.evaluate(rhs, 101325, y, rates);
    return std::abs(rates[0] / -36256182.92016506 - 1) < 1e-11 ? 0 : 1;
}
