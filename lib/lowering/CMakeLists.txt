kjit_add_component(lowering
  SOURCES equilibrium.cpp kinetics.cpp lower.cpp polynomials.cpp rates.cpp temperature_search.cpp thermo.cpp
  USES kjit_ir kjit_mechanism)
