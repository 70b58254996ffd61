/* Calls one of pyJac's functions on many states, so that its timing holds no Python. */
#include <stddef.h>
#include <string.h>

typedef void (*PyjacFunction)(double t, double pressure, const double* state, double* output);

/* `output` is reused. Its first `zeroed` values are cleared before each call, as eval_jacob demands. */
void call_on_states(PyjacFunction function, size_t count, size_t size, const double* pressures, const double* states,
                    double* output, size_t zeroed) {
    for (size_t s = 0; s < count; ++s) {
        memset(output, 0, zeroed * sizeof(double));
        function(0.0, pressures[s], states + s * size, output);
    }
}
