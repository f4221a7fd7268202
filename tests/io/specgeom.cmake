# Debian's own Python is the one that has its numpy and meshio.
find_program(SPECLOOP_SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)

# specgeom_tests(<suite> <name>...): runs each test_<name>.py of this folder against specgeom.
function(specgeom_tests suite)
  foreach(name IN LISTS ARGN)
    add_test(NAME ${suite}.${name}
             COMMAND ${SPECLOOP_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
    set_tests_properties(${suite}.${name} PROPERTIES TIMEOUT 300 SKIP_RETURN_CODE 77 ENVIRONMENT
      "SPECGEOM=$<TARGET_FILE:specgeom_cli>;PYTHONPATH=${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
  endforeach()
endfunction()
