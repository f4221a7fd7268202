pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# Each folder is one suite. Two of them can do without LLVM.
file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
foreach(suite IN LISTS suites)
  get_filename_component(suite ${suite} DIRECTORY)
  if(SPECLOOP_COMPILER OR suite STREQUAL "runtime"
     OR (suite STREQUAL "algorithms" AND TARGET specgeom_static))
    add_subdirectory(${suite})
  endif()
endforeach()
