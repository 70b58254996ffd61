if(TARGET kjit_program)
  kjit_add_pytest(pyjac test_drop_in.py CC=${CMAKE_C_COMPILER} CXX=${CMAKE_CXX_COMPILER})
  # Skipped unless KJIT_PEERS names a work folder in which tools/benchmark.sh has built pyJac's C.
  kjit_add_pytest(pyjac_beside_real test_beside_pyjac.py CC=${CMAKE_C_COMPILER} PYTHONPATH=${PROJECT_SOURCE_DIR}/tools)
  set_tests_properties(pyjac_beside_real PROPERTIES SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped")
endif()
