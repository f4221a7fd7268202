set(SPECLOOP_MPI AUTO CACHE STRING "Build specgeom-mpi: ON, OFF, or AUTO if MPI is installed")
if(SPECLOOP_MPI STREQUAL "AUTO")
  find_package(MPI COMPONENTS C)
elseif(SPECLOOP_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
endif()
if(NOT TARGET MPI::MPI_C)
  message(STATUS "specgeom-mpi will not be built")
  return()
endif()

add_library(specgeom_mpi_core STATIC
    cut.c file.c halo.c hubs.c input.c output.c result.c route.c stats.c team.c threads.c
    triangulate.c view.c)
target_compile_options(specgeom_mpi_core PUBLIC ${SPECLOOP_WARNINGS} ${geometry_flags})
target_link_libraries(specgeom_mpi_core PUBLIC specgeom_cli_common MPI::MPI_C m)

add_executable(specgeom-mpi main.c)
target_link_libraries(specgeom-mpi PRIVATE specgeom_mpi_core)
