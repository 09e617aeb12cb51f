cmake_minimum_required(VERSION 3.25)
project(stray VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "CAD geometry in, a SPICE model of its parasitics out")

option(STRAY_TESTS "Build the tests and benchmarks" ON)
option(STRAY_WERROR "Treat compiler warnings as errors" OFF)

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)

# The links below are the layering: a layer can call only what it names.
add_subdirectory(support)
add_subdirectory(fitting)
add_subdirectory(netlist)
add_subdirectory(src)

if(STRAY_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
