foreach(name container contention divide failures library reach tasks)
  add_executable(algorithms_${name} ${name}_test.c)
  set_target_properties(algorithms_${name} PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_compile_options(algorithms_${name} PRIVATE -ffp-contract=off)
  target_include_directories(algorithms_${name} PRIVATE ${PROJECT_SOURCE_DIR}/workloads)
  target_link_libraries(algorithms_${name} PRIVATE specgeom_static PkgConfig::CMOCKA)
  add_test(NAME algorithms.${name} COMMAND algorithms_${name})
endforeach()
foreach(name malloc calloc realloc aligned_alloc mmap pthread_create)
  target_link_options(algorithms_failures PRIVATE LINKER:--wrap=${name})
endforeach()

# The sanitized builds have no command line.
if(NOT SPECLOOP_COMPILER)
  return()
endif()

include(../io/specgeom.cmake)

function(algorithms_script name script)
  add_test(NAME algorithms.${name}
           COMMAND ${SPECLOOP_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
  set_tests_properties(algorithms.${name} PROPERTIES TIMEOUT 300 ENVIRONMENT
    "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/common;TEST_SPECGEOM=$<TARGET_FILE:specgeom_cli>")
endfunction()

algorithms_script(distributions test_delaunay.py Distributions)
algorithms_script(hard_cases test_delaunay.py HardCases)
algorithms_script(boxes test_boxes.py)
algorithms_script(kdtree test_kdtree.py KdTree)
algorithms_script(sort test_kdtree.py Sort)
algorithms_script(speculation test_speculation.py)
