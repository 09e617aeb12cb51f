add_library(stray_headers INTERFACE)
target_include_directories(stray_headers INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_definitions(stray_headers INTERFACE
                           $<BUILD_INTERFACE:STRAY_VERSION="${PROJECT_VERSION}">)
target_link_libraries(stray_headers INTERFACE stray_support)

set(header_root ${CMAKE_CURRENT_SOURCE_DIR})

add_subdirectory(problem)
add_subdirectory(input)

stray_library(stray_platform platform stray_headers OpenMP::OpenMP_CXX)
if(STRAY_MPI)
  # One file differs, so the compiler's cache serves both builds.
  set_source_files_properties(platform/ranks.cpp PROPERTIES
                              COMPILE_DEFINITIONS "STRAY_MPI;${MPI_CXX_COMPILE_DEFINITIONS}"
                              INCLUDE_DIRECTORIES "${MPI_CXX_INCLUDE_DIRS}")
  target_link_libraries(stray_platform PUBLIC ${MPI_CXX_LIBRARIES})
endif()

stray_library(stray_linalg linalg stray_platform stray_eigen
              external::cholmod external::metis external::mumps external::spectra)
stray_sublayer(stray_linalg linalg/kernels stray_platform stray_eigen)
stray_sublayer(stray_linalg linalg/ordering stray_platform external::metis Boost::headers)
stray_sublayer(stray_linalg linalg/direct stray_linalg_kernels external::cholmod external::mumps)
stray_sublayer(stray_linalg linalg/reduced stray_linalg_direct external::spectra)

stray_library(stray_driver driver stray_problem stray_paths stray_linalg)
stray_library(stray_reduction reduction stray_driver stray_linalg)
add_subdirectory(geometry)
add_subdirectory(fem)
add_subdirectory(peec)
add_subdirectory(surface)
stray_library_tree(stray_circuit circuit stray_driver stray_netlist)
target_link_libraries(stray_circuit PRIVATE $<BUILD_INTERFACE:Boost::headers>)
stray_library_tree(stray_report report stray_circuit stray_input)
stray_library(stray_inspect inspect stray_report stray_geometry)
stray_library(stray_engine api stray_fem stray_peec stray_surface stray_report)
add_library(stray::stray ALIAS stray_engine)

# The pages' style sheets and scripts are compiled in, so that the program is one file.
file(GLOB assets CONFIGURE_DEPENDS report/assets/*)
include(${PROJECT_SOURCE_DIR}/cmake/uplot.cmake)
list(APPEND assets ${uplot_assets})
add_custom_command(OUTPUT assets.cpp DEPENDS ${assets} ../cmake/embed.cmake VERBATIM
                   COMMAND ${CMAKE_COMMAND} -DOUTPUT=assets.cpp "-DFILES=${assets}"
                           -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
target_sources(stray_report PRIVATE assets.cpp)

file(GLOB commands CONFIGURE_DEPENDS cli/*.cpp)
file(GLOB command_headers CONFIGURE_DEPENDS cli/*.h)
add_executable(stray ${commands})
stray_expose(stray ${command_headers})
target_link_libraries(stray PRIVATE stray_engine stray_inspect CLI11::CLI11)
set_target_properties(stray PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# These spend no time to speak of when they run.
foreach(target IN ITEMS stray stray_engine stray_inspect stray_report)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
# Optimising the argument parser would double its compile time for nothing.
set_source_files_properties(cli/main.cpp PROPERTIES COMPILE_OPTIONS -O0)
