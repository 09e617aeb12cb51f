add_library(stray_fitting_headers INTERFACE)
target_include_directories(stray_fitting_headers INTERFACE
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
stray_library(stray_fitting src stray_fitting_headers stray_support stray_eigen OpenMP::OpenMP_CXX)
add_library(stray::fitting ALIAS stray_fitting)
