kjit_add_component(mechanism SOURCES error.cpp)
