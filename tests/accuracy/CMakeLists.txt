if(NOT KJIT_BUILD_TOOLS)
  return()
endif()
find_package(Threads REQUIRED)

add_library(kjit_random_mechanism STATIC random_mechanism.cpp)
target_include_directories(kjit_random_mechanism PUBLIC ..)
target_compile_options(kjit_random_mechanism PRIVATE -O0)
target_link_libraries(kjit_random_mechanism PUBLIC kjit_reference)

add_executable(write_mechanism write_mechanism.cpp)
set_target_properties(write_mechanism PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
target_link_libraries(write_mechanism PRIVATE kjit_cli kjit_random_mechanism)

kjit_add_test(reference SOURCES reference_test.cpp USES kjit_random_mechanism)
kjit_add_test(functions SOURCES functions_test.cpp USES kjit_reference CORPUS)
kjit_add_test(numerical_rules SOURCES allocations.cpp rules_test.cpp USES kjit_reference Threads::Threads CORPUS)
kjit_add_test(random_mechanisms SOURCES random_test.cpp USES kjit_random_mechanism kjit_interpreter Threads::Threads)
kjit_add_pytest(cantera test_cantera.py CORPUS KJIT_WRITE_MECHANISM=$<TARGET_FILE:write_mechanism>)
