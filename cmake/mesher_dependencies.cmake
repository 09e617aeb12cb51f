# What only the mesher program links with. STRAY_CAD_PREFIX names an installation of Gmsh and
# OpenCASCADE, such as a conda environment, from which nothing else is to be taken.
set(STRAY_CAD_PREFIX "" CACHE PATH "Where Gmsh and OpenCASCADE are, if not with the other libraries")
stray_import(seccomp seccomp.h LIBRARIES seccomp)

block()
  list(PREPEND CMAKE_PREFIX_PATH ${STRAY_CAD_PREFIX})
  stray_import(gmsh gmsh.h LIBRARIES gmsh)
  # OpenCASCADE 7.8 renamed the libraries that exchange data.
  find_library(step_LIBRARY NAMES TKDESTEP TKSTEP NAMES_PER_DIR REQUIRED)
  if(step_LIBRARY MATCHES "TKDESTEP[^/]*$")
    set(step TKDESTEP)
    set(iges TKDEIGES)
  else()
    set(step TKSTEP TKSTEPAttr TKSTEPBase)
    set(iges TKIGES)
  endif()
  stray_import(occt STEPControl_Reader.hxx SUFFIXES opencascade
               LIBRARIES ${step} TKXSBase TKMesh TKShHealing TKTopAlgo TKBRep TKGeomBase TKG3d TKG2d TKMath TKernel)
  if(STRAY_TESTS)
    stray_import(iges IGESControl_Writer.hxx SUFFIXES opencascade LIBRARIES ${iges} TKPrim)
  endif()
endblock()

if(STRAY_CAD_PREFIX)
  # Its gmsh.h must hide the system's, and its other headers must not.
  set(gmsh_alone ${PROJECT_BINARY_DIR}/gmsh_include)
  configure_file(${gmsh_INCLUDE_DIR}/gmsh.h ${gmsh_alone}/gmsh.h COPYONLY)
  set_target_properties(external::gmsh PROPERTIES INTERFACE_INCLUDE_DIRECTORIES ${gmsh_alone})
  # Its libraries need its C++ runtime.
  target_link_directories(external::occt INTERFACE ${STRAY_CAD_PREFIX}/lib)
endif()
