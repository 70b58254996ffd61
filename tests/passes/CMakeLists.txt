kjit_add_test(passes SOURCES passes_test.cpp USES kjit_formats kjit_interpreter)

# Each case is a program in text form. Its first line gives the words for kjit-opt, and FileCheck reads its CHECK lines.
find_program(KJIT_FILECHECK FileCheck HINTS ${LLVM_TOOLS_BINARY_DIR})
file(GLOB cases CONFIGURE_DEPENDS cases/*.kir)
foreach(case IN LISTS cases)
  cmake_path(GET case STEM name)
  add_test(NAME pass_${name}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_case.sh $<TARGET_FILE:kjit-opt> ${KJIT_FILECHECK} ${case})
  set_tests_properties(pass_${name} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
