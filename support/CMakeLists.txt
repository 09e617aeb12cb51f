add_library(stray_support_headers INTERFACE)
target_include_directories(stray_support_headers INTERFACE
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
stray_library(stray_support src stray_support_headers fmt::fmt)
