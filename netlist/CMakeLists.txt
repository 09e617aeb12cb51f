add_library(stray_netlist_headers INTERFACE)
target_include_directories(stray_netlist_headers INTERFACE
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
stray_library(stray_netlist src stray_netlist_headers stray_fitting)
add_library(stray::netlist ALIAS stray_netlist)
