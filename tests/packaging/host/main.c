#include <kjit/c_api.h>

int main(void) {
    const kjit_function rhs = KJIT_SOURCE_TERMS;
    const kjit_options options = {.size = sizeof options, .functions = &rhs, .function_count = 1};
    const double y[53] = {[0] = 1500, [2] = 0.001, [4] = 0.2, [14] = 0.05};
    double rates[53];
    kjit_mechanism* mechanism;
    kjit_kernel* kernel;
    if (kjit_load("gri30", NULL, &mechanism) || kjit_compile(mechanism, KJIT_X86, &options, &kernel) ||
        kjit_evaluate(kernel, rhs, 101325, y, rates, NULL)) {
        return 1;
    }
    const double error = rates[0] / -36256182.92016506 - 1;
    return error * error < 1e-22 ? 0 : 1;
}
