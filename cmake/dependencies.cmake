find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

# An imported target for a library that ships no CMake package.
function(stray_import name header)
  cmake_parse_arguments(ARG "" "" "LIBRARIES;SUFFIXES" ${ARGN})
  find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${ARG_SUFFIXES} REQUIRED)
  add_library(external::${name} INTERFACE IMPORTED)
  target_include_directories(external::${name} INTERFACE ${${name}_INCLUDE_DIR})
  foreach(library IN LISTS ARG_LIBRARIES)
    find_library(${library}_LIBRARY ${library} REQUIRED)
    target_link_libraries(external::${name} INTERFACE ${${library}_LIBRARY})
  endforeach()
endfunction()

stray_import(gmsh gmsh.h LIBRARIES gmsh)
stray_import(occt STEPControl_Reader.hxx SUFFIXES opencascade
             LIBRARIES TKSTEP TKSTEPBase TKXSBase TKBRep TKMath TKernel)
stray_import(cholmod cholmod.h SUFFIXES suitesparse LIBRARIES cholmod suitesparseconfig)
stray_import(metis metis.h LIBRARIES metis)
stray_import(openblas cblas.h LIBRARIES openblas)
stray_import(mumps zmumps_c.h LIBRARIES zmumps_seq dmumps_seq)
stray_import(spectra Spectra/SymEigsSolver.h)

# Eigen as each target uses it: large products go to OpenBLAS, which also owns the threads.
add_library(stray_eigen INTERFACE)
target_link_libraries(stray_eigen INTERFACE Eigen3::Eigen external::openblas)
target_compile_definitions(stray_eigen INTERFACE EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE)
