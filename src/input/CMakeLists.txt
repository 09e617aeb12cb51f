stray_library(stray_input . stray_problem yaml-cpp::yaml-cpp nlohmann_json::nlohmann_json)
target_link_libraries(stray_input PRIVATE stray_fitting)
stray_sublayer(stray_input document stray_problem yaml-cpp::yaml-cpp)
stray_sublayer(stray_input cores stray_input_document stray_fitting)
stray_sublayer(stray_input fasthenry stray_input_document)
stray_sublayer(stray_input pcb/kicad stray_problem)
stray_sublayer(stray_input parts stray_input_document stray_fitting)
stray_sublayer(stray_input studies stray_input_document stray_fitting)
stray_sublayer(stray_input pcb stray_input_kicad stray_input_parts)

# The rules for packages are compiled in, so that the program is one file.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS parts/packages.yaml)
file(READ parts/packages.yaml package_rules)
file(CONFIGURE OUTPUT built_in_packages.cpp @ONLY CONTENT [[
#include "input/parts/package_rules.h"
std::string_view stray::built_in_packages() { return R"rules(@package_rules@)rules"; }
]])
target_sources(stray_input PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/built_in_packages.cpp)
# A model is read in milliseconds, and std::regex is slow to optimise.
target_compile_options(stray_input_parts PRIVATE $<$<CONFIG:Release>:-O1>)
