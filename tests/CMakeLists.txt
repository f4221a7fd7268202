pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# Each folder is one suite. Only the runtime's needs no LLVM.
file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
foreach(suite IN LISTS suites)
  get_filename_component(suite ${suite} DIRECTORY)
  if(SPECLOOP_COMPILER OR suite STREQUAL "runtime")
    add_subdirectory(${suite})
  endif()
endforeach()
