cmake_minimum_required(VERSION 3.25)
project(stray VERSION 0.3.0 LANGUAGES C CXX
        DESCRIPTION "CAD geometry in, a SPICE model of its parasitics out")

option(STRAY_TESTS "Build the tests and benchmarks" ON)
option(STRAY_PYTHON "Build the Python module, where pybind11 is found" ON)
option(STRAY_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(STRAY_MPI "Spread factors and libraries over the ranks of mpirun" OFF)
option(STRAY_UNITY "Compile each target's files in batches: far sooner from scratch" ON)
option(STRAY_WERROR "Treat compiler warnings as errors" OFF)

include(cmake/compiler.cmake)
include(cmake/layers.cmake)
include(cmake/dependencies.cmake)
include(cmake/mesher_dependencies.cmake)
find_package(Boost REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
find_package(cereal REQUIRED)
stray_import(cgal CGAL/version.h)
# Only the declarations: OpenBLAS has the routines.
find_path(lapack_INCLUDE_DIR lapack.h REQUIRED)

# Eigen as each target uses it: large products go to OpenBLAS, which also owns the threads.
add_library(stray_eigen INTERFACE)
target_link_libraries(stray_eigen INTERFACE Eigen3::Eigen external::openblas)
target_compile_definitions(stray_eigen INTERFACE EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE)

# The links below are the layering: a layer can call only what it names.
add_subdirectory(support)
add_subdirectory(fitting)
add_subdirectory(netlist)
add_subdirectory(src)
if(STRAY_PYTHON AND NOT STRAY_SANITIZE AND NOT STRAY_MPI)
  # The system's own comes first: the .deb is for that one, and its NumPy is Debian's.
  find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
  find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
  if(Python_FOUND)
    find_package(pybind11 2.10 CONFIG QUIET)
  endif()
  if(pybind11_FOUND)
    add_subdirectory(python)
  else()
    message(STATUS "No Python module: it needs pybind11 and the headers of Python 3.11 or later")
  endif()
endif()
include(cmake/install.cmake)

if(STRAY_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
