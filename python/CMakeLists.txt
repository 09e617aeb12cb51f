# The module is laid out in the build folder as it is installed, so PYTHONPATH=build/python finds it.
pybind11_add_module(stray_python NO_EXTRAS binding/module.cpp binding/values.cpp binding/host.cpp)
target_include_directories(stray_python PRIVATE .)
target_link_libraries(stray_python PRIVATE stray_engine)
target_compile_options(stray_python PRIVATE $<$<CONFIG:Release>:-O1>)
# Another module in the same process may have another Eigen or fmt.
target_link_options(stray_python PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
set(package ${CMAKE_CURRENT_BINARY_DIR}/stray)
set_target_properties(stray_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})

file(GLOB modules CONFIGURE_DEPENDS stray/*.py stray/*.pyi stray/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(file IN LISTS modules)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()

set(STRAY_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the package goes, below the prefix")
install(TARGETS stray_python DESTINATION ${STRAY_PYTHON_DIR}/stray COMPONENT python)
install(FILES ${modules} DESTINATION ${STRAY_PYTHON_DIR}/stray COMPONENT python)
