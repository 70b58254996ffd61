# A PTX interpreter, so that GPU code can be tested where there is no GPU.
add_library(kjit_test_ptx STATIC instructions.cpp memory.cpp parser.cpp run.cpp)
target_include_directories(kjit_test_ptx PUBLIC ..)
target_compile_options(kjit_test_ptx PRIVATE -O2 -ffp-contract=off)
target_link_libraries(kjit_test_ptx PUBLIC kjit_settings)

kjit_add_test(ptx_interpreter SOURCES interpreter_test.cpp USES kjit_test_ptx)
