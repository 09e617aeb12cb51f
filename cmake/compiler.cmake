set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The libraries also go into the Python module. Without the second line, no call would be inlined.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-fno-semantic-interposition)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# The hot loops are in OpenBLAS, so -O3 would only lengthen the build.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# GCC 12 reports uninitialised values inside Eigen that are not there.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-sign-compare
                    -Wno-missing-field-initializers
                    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
if(STRAY_WERROR)
  add_compile_options(-Werror)
endif()

if(STRAY_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1")
  set(sanitizers -fsanitize=address,undefined)
  add_compile_options(${sanitizers} -fno-sanitize-recover=undefined)
  add_link_options(${sanitizers})
endif()

# Two thirds of a file's time go to parsing Eigen and instantiating the same templates again.
set(CMAKE_UNITY_BUILD ${STRAY_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 17)
if(STRAY_UNITY)
  # GCC takes each file of a batch for a header, where a private type would be a mistake.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endif()

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()
