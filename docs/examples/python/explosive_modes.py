"""Chemical explosive mode analysis (Lu, Yoo, Chen and Law, J. Fluid Mech. 652, 2010) of igniting hydrogen and air.

A mixture is explosive while its Jacobian has an eigenvalue with a positive real part. The products of that mode's left
and right eigenvectors say which variable drives it.
"""

import numpy as np

import kjit

pressure = 101325
mechanism = kjit.load("h2o2")
kernel = kjit.compile(mechanism)
integrator = kjit.Integrator(kernel)
state = kernel.state(1000, mechanism.mass_fractions({"H2": 2, "O2": 1, "N2": 3.76}))

# Energy and each element are conserved, which gives zero eigenvalues. One element goes with the dependent species.
conserved = len(mechanism.elements)

print("t T growth_rate leader")
for step in range(1, 11):
    integrator.advance(5e-5, pressure, state)
    values, right = np.linalg.eig(kernel.jacobian(pressure, state))
    active = np.argsort(np.abs(values))[conserved:]
    mode = active[np.argmax(values[active].real)]
    shares = np.abs(right[:, mode] * np.linalg.inv(right)[mode])
    print(f"{5e-5 * step:.1e} {state[0]:7.1f} {values[mode].real:12.5e} {kernel.variables[np.argmax(shares)]}")
