kjit_add_component(formats
  SOURCES
    output_file.cpp
    text.cpp
  USES kjit_mechanism)
