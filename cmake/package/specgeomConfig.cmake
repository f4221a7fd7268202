include(CMakeFindDependencyMacro)
find_dependency(specloop HINTS ${CMAKE_CURRENT_LIST_DIR}/../specloop)
include(${CMAKE_CURRENT_LIST_DIR}/specgeomTargets.cmake)
