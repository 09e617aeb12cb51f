# A target sees its own headers and those of the targets that it names, and no others: each gets a
# folder of links to its headers as its include path. So a forbidden include fails to compile.

# Gives TARGET, and what links it, the HEADERS by their paths below `header_root`.
function(stray_expose target)
  set(view ${PROJECT_BINARY_DIR}/layers/${target}/src)
  file(REMOVE_RECURSE ${view})
  foreach(header IN LISTS ARGN)
    file(RELATIVE_PATH name ${header_root} ${header})
    cmake_path(GET name PARENT_PATH folder)
    file(MAKE_DIRECTORY ${view}/${folder})
    file(CREATE_LINK ${header} ${view}/${name} SYMBOLIC)
  endforeach()
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${view}>)
endfunction()

function(stray_layer name kind folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  file(GLOB headers CONFIGURE_DEPENDS ${folder}/*.h)
  add_library(${name} ${kind} ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
  if(header_root)
    stray_expose(${name} ${headers})
  endif()
endfunction()

# A static library of the files in FOLDER, which may use the targets that follow. The global
# property STRAY_LIBRARIES collects the libraries for install.cmake.
function(stray_library name folder)
  stray_layer(${name} STATIC ${folder} ${ARGN})
  set_property(GLOBAL APPEND PROPERTY STRAY_LIBRARIES ${name})
endfunction()

# The same, with all subfolders of FOLDER as one layer.
function(stray_library_tree name folder)
  stray_library(${name} ${folder} ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${folder}/*.h)
  set_property(TARGET ${name} PROPERTY SOURCES ${sources})
  stray_expose(${name} ${headers})
endfunction()

# The public headers, in the current folder's include/.
function(stray_header_library name)
  add_library(${name} INTERFACE)
  target_include_directories(${name} INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  set_property(GLOBAL APPEND PROPERTY STRAY_LIBRARIES ${name})
endfunction()

# A subfolder that goes into the library OWNER, and may use only the targets that follow. Its own
# target is OWNER_SUBFOLDER.
function(stray_sublayer owner folder)
  cmake_path(GET folder FILENAME leaf)
  stray_layer(${owner}_${leaf} OBJECT ${folder} ${ARGN})
  target_sources(${owner} PRIVATE $<TARGET_OBJECTS:${owner}_${leaf}>)
  target_include_directories(
    ${owner} PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/layers/${owner}_${leaf}/src>)
endfunction()
