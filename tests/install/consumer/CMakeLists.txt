# A user's project: with REPOSITORY it fetches specloop, and otherwise finds it installed.
cmake_minimum_required(VERSION 3.21)
project(consumer C)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(specloop GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(specloop)
else()
  find_package(specloop 0.1 REQUIRED)
  find_package(specgeom 0.1 REQUIRED)
endif()

add_executable(loop loop.c)
specloop_speculate(loop)

add_executable(mesh mesh.c)
target_link_libraries(mesh PRIVATE specgeom::specgeom)

add_executable(mesh-static mesh.c)
target_link_libraries(mesh-static PRIVATE specgeom::specgeom_static)
