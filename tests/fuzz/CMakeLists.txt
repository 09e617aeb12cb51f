# A project of its own, since libFuzzer needs clang and its own flags. `run` builds it.
cmake_minimum_required(VERSION 3.25)
project(stray_fuzz LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
set(root ${PROJECT_SOURCE_DIR}/../..)

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(OpenMP REQUIRED)
find_package(yaml-cpp REQUIRED)

set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link
                    ${sanitizers})
add_link_options(-fsanitize=fuzzer ${sanitizers})
include_directories(${root}/src ${root}/support/include ${root}/fitting/include
                    ${root}/fitting/src)
link_libraries(fmt::fmt)

file(GLOB library_sources CONFIGURE_DEPENDS ${root}/support/src/*.cpp ${root}/support/dense/*.cpp
     ${root}/fitting/src/io/*.cpp ${root}/fitting/src/core/algebra.cpp
     ${root}/fitting/src/core/nonnegative_fit.cpp)
add_library(libraries STATIC ${library_sources})
target_link_libraries(libraries PUBLIC Eigen3::Eigen ICU::i18n ICU::uc lapacke openblas
                      OpenMP::OpenMP_CXX)

file(GLOB_RECURSE model_sources CONFIGURE_DEPENDS ${root}/src/input/*.cpp ${root}/src/problem/*.cpp)
add_library(model STATIC ${model_sources})
target_link_libraries(model PUBLIC libraries ${YAML_CPP_LIBRARIES} geos_c)

add_executable(fuzz_model model.cpp)
target_compile_definitions(fuzz_model PRIVATE STRAY_FILE="fuzz.yaml")
target_link_libraries(fuzz_model PRIVATE model)

add_executable(fuzz_fasthenry model.cpp)
target_compile_definitions(fuzz_fasthenry PRIVATE STRAY_FILE="fuzz.inp")
target_link_libraries(fuzz_fasthenry PRIVATE model)

add_executable(fuzz_kicad kicad.cpp)
target_link_libraries(fuzz_kicad PRIVATE model)

add_executable(fuzz_network network.cpp)
target_link_libraries(fuzz_network PRIVATE libraries)
