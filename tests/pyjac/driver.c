/* Calls every function of pyJac's interface, and prints the results as lines of "name values...".
   It builds unchanged against pyJac's output and against kjit's.
   Standard input holds states: T, p, and NSP mole fractions in the file's species order. */
#include "chem_utils.h"
#include "dydt.h"
#include "header.h"
#include "jacob.h"
#include "mass_mole.h"
#include "rates.h"
#include "sparse_multiplier.h"

#include <stdio.h>

static void print(const char* name, const double* values, int count) {
    printf("%s", name);
    for (int i = 0; i < count; ++i) {
        printf(" %.17g", values[i]);
    }
    printf("\n");
}

/* The value after the last is a guard that no function may overwrite. */
#define GUARD 12345.0
#define OUTPUT(name, count)                                                                                            \
    static double name[(count) + 1];                                                                                   \
    memset(name, 0, sizeof name);                                                                                      \
    name[count] = GUARD
#define SHOW(name) show(#name, name, (int)(sizeof name / sizeof name[0]) - 1)

static void show(const char* name, const double* values, int count) {
    if (values[count] != GUARD) {
        fprintf(stderr, "%s was overrun\n", name);
        exit(1);
    }
    print(name, values, count);
}

static void show_thermo(double temperature) {
    OUTPUT(h, NSP);
    OUTPUT(u, NSP);
    OUTPUT(cp, NSP);
    OUTPUT(cv, NSP);
    eval_h(temperature, h);
    eval_u(temperature, u);
    eval_cp(temperature, cp);
    eval_cv(temperature, cv);
    SHOW(h);
    SHOW(u);
    SHOW(cp);
    SHOW(cv);
}

static void show_rates(double temperature, double pressure, const double* conc) {
    OUTPUT(fwd, FWD_RATES);
    OUTPUT(rev, REV_RATES);
    OUTPUT(pres_mod, PRES_MOD_RATES);
    OUTPUT(sp_rates, NSP - 1);
    OUTPUT(dy_N, 1);
    eval_rxn_rates(temperature, pressure, conc, fwd, rev);
#if PRES_MOD_RATES > 0
    get_rxn_pres_mod(temperature, pressure, conc, pres_mod);
#endif
    eval_spec_rates(fwd, rev, pres_mod, sp_rates, dy_N);
    SHOW(fwd);
    SHOW(rev);
    SHOW(pres_mod);
    SHOW(sp_rates);
    SHOW(dy_N);

#if PRES_MOD_RATES > 0
    /* The total concentration in [M] comes from the pressure, whatever the concentrations add up to. */
    OUTPUT(pres_mod_doubled, PRES_MOD_RATES);
    get_rxn_pres_mod(temperature, 2 * pressure, conc, pres_mod_doubled);
    SHOW(pres_mod_doubled);
#endif
}

static void show_system(double parameter, const double* y) {
    OUTPUT(dy, NSP);
    OUTPUT(jac, NSP * NSP);
    OUTPUT(jac_times_y, NSP);
    dydt(0, parameter, y, dy);
    eval_jacob(0, parameter, y, jac);
    sparse_multiplier(jac, y, jac_times_y);
    SHOW(dy);
    SHOW(jac);
    SHOW(jac_times_y);
}

static void show_state(double temperature, double pressure, double* X) {
    apply_mask(X);
    print("masked", X, NSP);

    OUTPUT(y, NSP);
    OUTPUT(moles, NSP - 1);
    y[0] = temperature;
    mole2mass(X, y + 1);
    mass2mole(y + 1, moles);
    SHOW(y);
    SHOW(moles);
    const double density = getDensity(temperature, pressure, X);
    print("density", &density, 1);

    OUTPUT(mixture, 3);
    OUTPUT(conc, NSP);
    OUTPUT(mixture_rho, 3);
    OUTPUT(conc_rho, NSP);
    eval_conc(temperature, pressure, y + 1, &mixture[0], &mixture[1], &mixture[2], conc);
    eval_conc_rho(temperature, density, y + 1, &mixture_rho[0], &mixture_rho[1], &mixture_rho[2], conc_rho);
    SHOW(mixture);
    SHOW(conc);
    SHOW(mixture_rho);
    SHOW(conc_rho);

    show_thermo(temperature);
    show_rates(temperature, pressure, conc);
#ifdef CONV
    show_system(density, y);
#else
    show_system(pressure, y);
#endif

    apply_reverse_mask(X);
    print("unmasked", X, NSP);
}

int main(int argc, char** argv) {
    const double macros[] = {NSP, NN, FWD_RATES, REV_RATES, PRES_MOD_RATES};
    print("macros", macros, 5);

    if (argc > 1) { /* The number of cells. */
        const int cells = atoi(argv[1]);
        double* states = NULL;
        double* parameters = NULL;
        set_same_initial_conditions(cells, &states, &parameters);
        print("initial_states", states, states != NULL ? cells * NSP : 0);
        print("initial_parameters", parameters, parameters != NULL ? cells : 0);
        free(states);
        free(parameters);
    }

    double state[2 + NSP];
    while (1) {
        for (int i = 0; i < 2 + NSP; ++i) {
            if (scanf("%lf", &state[i]) != 1) {
                return i != 0;
            }
        }
        show_state(state[0], state[1], state + 2);
    }
}
