# A first-order isomerisation, A => B with k = 100/s, whose solution is known in closed form. Both species have the
# same constant cp, so T rises in proportion to the mass converted: by 1000 K at constant pressure if all of it is.
units: {length: m, quantity: kmol}
phases:
- name: gas
  thermo: ideal-gas
  elements: [N]
  species: [A, B, N2]
  kinetics: gas
species:
- name: A
  composition: {N: 2}
  thermo: {model: constant-cp, T0: 300, h0: 3.0e+7, s0: 2.0e+5, cp0: 3.0e+4}
- name: B
  composition: {N: 2}
  thermo: {model: constant-cp, T0: 300, h0: 0, s0: 2.0e+5, cp0: 3.0e+4}
- name: N2
  composition: {N: 2}
  thermo: {model: constant-cp, T0: 300, h0: 0, s0: 2.0e+5, cp0: 3.0e+4}
reactions:
- equation: A => B
  rate-constant: {A: 100, b: 0, Ea: 0}
