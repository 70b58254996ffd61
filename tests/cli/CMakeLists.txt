kjit_add_test(states SOURCES states_test.cpp USES kjit_formats)
if(KJIT_BUILD_TOOLS)
  kjit_add_pytest(command_line test_command_line.py)
endif()
