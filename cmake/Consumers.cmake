# Gives a project that has this one as a subdirectory, as with FetchContent, the same names that
# find_package() would.

add_library(specloop::specloop ALIAS specloop)
add_library(specloop::specloop_static ALIAS specloop_static)

if(SPECLOOP_COMPILER)
  add_executable(specloop::specloop-cc ALIAS specloop-cc)
  add_library(specgeom::specgeom ALIAS specgeom)
  add_library(specgeom::specgeom_static ALIAS specgeom_static)
  set_property(GLOBAL PROPERTY SPECLOOP_CC ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/specloop-cc)
  include(${CMAKE_CURRENT_LIST_DIR}/package/Speculate.cmake)
endif()
