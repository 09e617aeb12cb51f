# Run by CPack. The mesher lies inside the program, where dpkg-shlibdeps does not look.
set(folder "@PROJECT_BINARY_DIR@/mesher-depends")
file(WRITE "${folder}/debian/control" "")
execute_process(COMMAND dpkg-shlibdeps -O "@PROJECT_BINARY_DIR@/src/geometry/stray-mesher"
                WORKING_DIRECTORY "${folder}" OUTPUT_VARIABLE depends
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET COMMAND_ERROR_IS_FATAL ANY)
string(REPLACE "shlibs:Depends=" ", " depends "${depends}")
string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS "${depends}")
