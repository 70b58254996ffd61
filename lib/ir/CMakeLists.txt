kjit_add_component(ir SOURCES fold.cpp graph.cpp interpret.cpp parse.cpp print.cpp program.cpp verify.cpp)
