import kjit

kernel = kjit.compile("gri30")
y = kernel.state(1500, {"H": 0.001, "O2": 0.2, "CH4": 0.05})
assert abs(kernel.rhs(101325, y)[0] / -36256182.92016506 - 1) < 1e-11
kjit.Integrator(kernel).advance(1, 101325, y)
assert abs(y[0] / 2759.2400338962557 - 1) < 1e-6  # At equilibrium.
