include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS stray)
install(DIRECTORY include/ support/include/ fitting/include/ netlist/include/ TYPE INCLUDE)
install(FILES stray.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/stray)
install(DIRECTORY docs examples TYPE DOC PATTERN "*-results" EXCLUDE)
install(FILES README.md CHANGELOG.md LICENSE TYPE DOC)

# stray::stray, stray::fitting and stray::netlist are for users; the rest is what they link with.
get_property(libraries GLOBAL PROPERTY STRAY_LIBRARIES)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/stray)
foreach(library IN LISTS libraries ITEMS stray_headers)
  string(REGEX REPLACE "^stray_" "" name ${library})
  set_target_properties(${library} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS ${library} EXPORT stray INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endforeach()
set_target_properties(stray_engine PROPERTIES EXPORT_NAME stray)
target_compile_features(stray_support_headers INTERFACE cxx_std_20)
install(EXPORT stray NAMESPACE stray:: FILE targets.cmake DESTINATION ${package})
write_basic_package_version_file(stray-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/stray-config.cmake cmake/dependencies.cmake
              ${PROJECT_BINARY_DIR}/stray-config-version.cmake DESTINATION ${package})

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The stray developers")
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libopenblas0-openmp)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ngspice)
if(TARGET stray_python)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", python3-numpy")
  string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", python3-scikit-rf")
endif()
# What a program needs in order to link the libraries.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libeigen3-dev, libspectra-dev, libyaml-cpp-dev, \
libsuitesparse-dev, libmumps-seq-dev, libmetis-dev, libgeos-dev, libfftw3-dev, \
libopenblas-openmp-dev, liblapacke-dev, libicu-dev, libfmt-dev, nlohmann-json3-dev")
configure_file(cmake/package.cmake package.cmake @ONLY)
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_BINARY_DIR}/package.cmake)
set(CPACK_STRIP_FILES ON)
include(CPack)
