add_library(stray_headers INTERFACE)
target_include_directories(stray_headers INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_definitions(stray_headers INTERFACE
                           $<BUILD_INTERFACE:STRAY_VERSION="${PROJECT_VERSION}">)
target_link_libraries(stray_headers INTERFACE stray_support)

stray_library(stray_model model stray_headers yaml-cpp::yaml-cpp nlohmann_json::nlohmann_json)
stray_library(stray_platform platform stray_headers OpenMP::OpenMP_CXX)
stray_library(stray_linalg linalg stray_platform stray_eigen
              external::cholmod external::metis external::mumps external::spectra)
target_include_directories(stray_linalg SYSTEM PRIVATE ${Boost_INCLUDE_DIRS})
if(STRAY_MPI)
  # One file differs, so the compiler's cache serves both builds.
  set_source_files_properties(linalg/ranks.cpp PROPERTIES
                              COMPILE_DEFINITIONS "STRAY_MPI;${MPI_CXX_COMPILE_DEFINITIONS}"
                              INCLUDE_DIRECTORIES "${MPI_CXX_INCLUDE_DIRS}")
  target_link_libraries(stray_linalg PUBLIC ${MPI_CXX_LIBRARIES})
endif()
stray_library(stray_mesh mesh stray_linalg)
add_subdirectory(geometry)
stray_library(stray_fem fem stray_mesh stray_linalg)
stray_library(stray_physics physics stray_fem stray_geometry stray_fitting)
stray_library(stray_results results stray_model stray_netlist)
stray_library(stray_report report stray_results)
stray_library(stray_inspect inspect stray_report stray_geometry)
stray_library(stray_engine api stray_physics stray_report)
add_library(stray::stray ALIAS stray_engine)

# The pages' style sheets and scripts are compiled in, so that the program is one file.
file(GLOB assets CONFIGURE_DEPENDS report/assets/*)
add_custom_command(OUTPUT assets.cpp DEPENDS ${assets} ../cmake/embed.cmake VERBATIM
                   COMMAND ${CMAKE_COMMAND} -DOUTPUT=assets.cpp "-DFILES=${assets}"
                           -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
target_sources(stray_report PRIVATE assets.cpp)

file(GLOB commands CONFIGURE_DEPENDS cli/*.cpp)
add_executable(stray ${commands})
target_link_libraries(stray PRIVATE stray_engine stray_inspect CLI11::CLI11)
set_target_properties(stray PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# These spend no time to speak of when they run.
foreach(target IN ITEMS stray stray_engine stray_inspect stray_report)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
# Optimising the argument parser would double its compile time for nothing.
set_source_files_properties(cli/main.cpp PROPERTIES COMPILE_OPTIONS -O0)
