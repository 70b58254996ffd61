kjit_add_component(cuda
  SOURCES context.cpp driver.cpp executor.cpp host_batch.cpp module.cpp
  USES kjit_mechanism ${CMAKE_DL_LIBS})
