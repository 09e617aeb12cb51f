# A project of its own, since libFuzzer needs clang and its own flags. `run` builds it.
cmake_minimum_required(VERSION 3.25)
project(stray_fuzz LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
set(root ${PROJECT_SOURCE_DIR}/../..)

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(yaml-cpp REQUIRED)

set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link
                    ${sanitizers})
add_link_options(-fsanitize=fuzzer ${sanitizers})
include_directories(${root}/src ${root}/support/include ${root}/fitting/include
                    ${root}/fitting/src)
link_libraries(fmt::fmt)

file(GLOB_RECURSE model_sources CONFIGURE_DEPENDS ${root}/src/input/*.cpp ${root}/src/problem/*.cpp)
add_library(support STATIC ${root}/support/src/text.cpp ${root}/support/src/units.cpp)
target_link_libraries(support PUBLIC ICU::uc ICU::i18n)
add_library(model STATIC ${model_sources} ${root}/fitting/src/io/csv_table.cpp
                         ${root}/fitting/src/core/dense.cpp
                         ${root}/fitting/src/core/nonnegative_fit.cpp)
target_link_libraries(model PUBLIC support ${YAML_CPP_LIBRARIES} geos_c Eigen3::Eigen lapacke openblas)

add_executable(fuzz_model model.cpp)
target_compile_definitions(fuzz_model PRIVATE STRAY_FILE="fuzz.yaml")
target_link_libraries(fuzz_model PRIVATE model)

add_executable(fuzz_fasthenry model.cpp)
target_compile_definitions(fuzz_fasthenry PRIVATE STRAY_FILE="fuzz.inp")
target_link_libraries(fuzz_fasthenry PRIVATE model)

add_executable(fuzz_kicad kicad.cpp)
target_link_libraries(fuzz_kicad PRIVATE model)

file(GLOB network_sources CONFIGURE_DEPENDS ${root}/fitting/src/io/*.cpp)
add_executable(fuzz_network network.cpp ${network_sources} ${root}/fitting/src/core/dense.cpp
                            ${root}/support/src/files.cpp)
target_link_libraries(fuzz_network PRIVATE support Eigen3::Eigen lapacke openblas)
