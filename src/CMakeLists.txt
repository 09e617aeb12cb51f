add_library(stray_headers INTERFACE)
target_include_directories(stray_headers INTERFACE . ../include)
target_compile_definitions(stray_headers INTERFACE STRAY_VERSION="${PROJECT_VERSION}")
target_link_libraries(stray_headers INTERFACE stray_support)

stray_library(stray_model model stray_headers yaml-cpp nlohmann_json::nlohmann_json)
stray_library(stray_geometry geometry stray_model external::gmsh)
stray_library(stray_linalg linalg stray_headers stray_eigen OpenMP::OpenMP_CXX
              external::cholmod external::metis external::mumps external::spectra)
stray_library(stray_mesh mesh stray_headers stray_eigen OpenMP::OpenMP_CXX)
stray_library(stray_fem fem stray_mesh stray_linalg)
stray_library(stray_physics physics stray_fem stray_geometry stray_fitting)
stray_library(stray_report report stray_model stray_netlist)

stray_library(stray_cli cli stray_physics stray_report CLI11::CLI11)
