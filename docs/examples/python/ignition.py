"""The ignition delay of methane and air at constant pressure, with SciPy's integrator."""

import numpy as np
from scipy.integrate import solve_ivp

import kjit

mechanism = kjit.load("gri30")
kernel = kjit.compile(mechanism)
start = kernel.state(1400, mechanism.mass_fractions({"CH4": 1, "O2": 2, "N2": 7.52}))

ode = kernel.ode(101325)
history = solve_ivp(ode.fun, (0, 0.01), start, method="BDF", jac=ode.jac, rtol=1e-8, atol=1e-14)

heating = kernel.rhs(101325, history.y.T)[:, 0]
print(f"ignition delay in s: {history.t[np.argmax(heating)]:.5e}")
print(f"final temperature in K: {history.y[0, -1]:.2f}")
