kjit_add_component(formats
  SOURCES
    npy.cpp
    output_file.cpp
    states.cpp
    text.cpp
  USES kjit_mechanism)
