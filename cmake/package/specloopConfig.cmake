include(CMakeFindDependencyMacro)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/specloopTargets.cmake)

if(TARGET specloop::specloop-cc)
  get_target_property(specloop_COMPILER specloop::specloop-cc LOCATION)
  set_property(GLOBAL PROPERTY SPECLOOP_CC ${specloop_COMPILER})
  include(${CMAKE_CURRENT_LIST_DIR}/Speculate.cmake)
endif()
