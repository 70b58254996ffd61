# SUNDIALS' own package file would demand MPI and PETSc, so CVODE is looked up directly.
find_path(KJIT_CVODE_INCLUDE_DIR cvode/cvode.h)
# The archive if there is one, so that a host with another SUNDIALS never meets this one.
find_library(KJIT_CVODE_LIBRARY NAMES libsundials_cvode.a sundials_cvode)
find_path(KJIT_KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse)
find_library(KJIT_KLU_LIBRARY klu)
find_package(Eigen3 3.4 QUIET NO_MODULE)

set(sundials_6 "")
if(KJIT_CVODE_INCLUDE_DIR)
  file(STRINGS ${KJIT_CVODE_INCLUDE_DIR}/sundials/sundials_config.h sundials_6 REGEX "define SUNDIALS_VERSION_MAJOR 6")
endif()
set(found OFF)
if(sundials_6 AND KJIT_CVODE_LIBRARY AND KJIT_KLU_INCLUDE_DIR AND KJIT_KLU_LIBRARY AND Eigen3_FOUND)
  set(found ON)
endif()

option(KJIT_BUILD_REACTORS "Build kjit_reactors, which advances cells with CVODE" ${found})
if(NOT KJIT_BUILD_REACTORS)
  message(STATUS "kjit_reactors is left out (KJIT_BUILD_REACTORS; it needs SUNDIALS 6, KLU and Eigen 3.4)")
  return()
endif()
if(NOT found)
  message(FATAL_ERROR "KJIT_BUILD_REACTORS needs SUNDIALS 6, KLU and Eigen 3.4; tools/setup.sh installs them")
endif()
find_package(OpenMP REQUIRED COMPONENTS CXX)

kjit_add_component(newton SOURCES dense_lu.cpp newton_matrix.cpp USES kjit)
target_include_directories(kjit_newton SYSTEM PRIVATE ${KJIT_KLU_INCLUDE_DIR})
target_link_libraries(kjit_newton PRIVATE Eigen3::Eigen OpenMP::OpenMP_CXX ${KJIT_KLU_LIBRARY})

add_library(kjit_reactors SHARED cell_solver.cpp integrator.cpp vector.cpp)
target_include_directories(kjit_reactors SYSTEM PRIVATE ${KJIT_CVODE_INCLUDE_DIR})
target_link_libraries(kjit_reactors
  PUBLIC kjit
  PRIVATE kjit_settings kjit_newton OpenMP::OpenMP_CXX ${KJIT_CVODE_LIBRARY})

# What `kjit ignite` and `kjit pasr` compute. It is not part of the installed API.
kjit_add_component(simulations
  SOURCES equilibrium.cpp gas.cpp ignition.cpp pasr.cpp
  USES kjit_reactors kjit_newton)
