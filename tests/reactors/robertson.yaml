# Robertson's stiff test problem (1966). All species weigh the same, so at 1 kmol/m3 the concentrations are the mass
# fractions. Once A is slightly negative, the exact solution runs off to minus infinity.
units: {length: m, quantity: kmol}
phases:
- name: gas
  thermo: ideal-gas
  elements: [N]
  species: [A, B, C]
  kinetics: gas
species:
- {name: A, composition: {N: 2}, thermo: {model: constant-cp, cp0: 3.0e+4}}
- {name: B, composition: {N: 2}, thermo: {model: constant-cp, cp0: 3.0e+4}}
- {name: C, composition: {N: 2}, thermo: {model: constant-cp, cp0: 3.0e+4}}
reactions:
- {equation: A => B, rate-constant: {A: 0.04, b: 0, Ea: 0}}
- {equation: 2 B => B + C, rate-constant: {A: 3.0e+7, b: 0, Ea: 0}}
- {equation: B + C => A + C, rate-constant: {A: 1.0e+4, b: 0, Ea: 0}}
