if(NOT TARGET specgeom-mpi)
  return()
endif()

set(mpirun ${PROJECT_SOURCE_DIR}/scripts/mpirun-local)
foreach(program merges messages)
  add_executable(mpi_${program} ${program}.c)
  set_target_properties(mpi_${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                                                  ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(mpi_${program} PRIVATE specgeom_mpi_core)
endforeach()

foreach(ranks 1 2 3 4 7)
  add_test(NAME mpi.merges_${ranks}
           COMMAND ${mpirun} --bind-to none -n ${ranks} $<TARGET_FILE:mpi_merges>)
endforeach()
add_test(NAME mpi.messages COMMAND ${mpirun} --bind-to none -n 2 $<TARGET_FILE:mpi_messages>)

include(../io/specgeom.cmake)
specgeom_tests(mpi results files failures)
set_property(TEST mpi.results mpi.files mpi.failures APPEND PROPERTY ENVIRONMENT
             SPECGEOM_MPI=$<TARGET_FILE:specgeom-mpi>)

# Ranks wait for each other many times, which is slow while another test has a core.
get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES PROCESSORS 2 TIMEOUT 300)
