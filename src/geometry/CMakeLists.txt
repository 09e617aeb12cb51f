stray_library(stray_paths paths stray_problem stray_eigen)
stray_library(stray_mesh mesh stray_problem stray_eigen OpenMP::OpenMP_CXX)
stray_library(stray_survey survey stray_mesh)
stray_library(stray_messages messages stray_survey)
target_link_libraries(stray_messages PRIVATE $<BUILD_INTERFACE:cereal::cereal>)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS mesher/*.cpp)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS mesher/*.h)
add_executable(stray-mesher ${sources})
stray_expose(stray-mesher ${headers})
target_link_libraries(stray-mesher PRIVATE stray_messages stray_geometry_checks stray_platform
                      external::gmsh external::occt external::seccomp ${CMAKE_DL_LIBS})
# Gmsh keeps its own copies of Eigen's functions, which may be of another version or allocate
# differently.
set(exports ${CMAKE_CURRENT_BINARY_DIR}/exports.txt)
file(CONFIGURE OUTPUT ${exports} CONTENT "{ local: extern \"C++\" { *Eigen::*; }; };\n")
target_link_options(stray-mesher PRIVATE LINKER:--as-needed LINKER:--version-script=${exports}
                    $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${STRAY_SANITIZE}>>>:-s>)

stray_library(stray_geometry . stray_messages stray_paths stray_platform)
stray_sublayer(stray_geometry checks stray_survey stray_paths)
set_source_files_properties(
  mesher_program.cpp PROPERTIES OBJECT_DEPENDS ${CMAKE_CURRENT_BINARY_DIR}/stray-mesher
  COMPILE_DEFINITIONS STRAY_MESHER_FILE="${CMAKE_CURRENT_BINARY_DIR}/stray-mesher")
