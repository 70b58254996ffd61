if(TARGET kjit_program)
  kjit_add_test(timer SOURCES timer_test.cpp USES kjit_timing)
  kjit_add_pytest(bench test_bench.py PYTHONPATH=${PROJECT_SOURCE_DIR}/tools)
endif()
