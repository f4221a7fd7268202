include_guard(GLOBAL)

# All that tests which compile their own programs need.
add_custom_target(toolchain)
add_dependencies(toolchain specloop-cc specloop-plugin specloop specloop_static)

# specloop_toolchain_test(<name> COMMAND <python argument>... [LABELS <label>...])
#
# Adds a Python test that can import common/toolchain.py. The label `every-llvm` makes scripts/test
# repeat it with each supported LLVM.
function(specloop_toolchain_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "COMMAND;LABELS")
  add_test(NAME ${name} COMMAND Python3::Interpreter ${arg_COMMAND}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set(environment PYTHONPATH=${CMAKE_CURRENT_FUNCTION_LIST_DIR}
                  TEST_CC=$<TARGET_FILE:specloop-cc> TEST_CLANG=${SPECLOOP_CLANG})
  set_tests_properties(${name} PROPERTIES
                       ENVIRONMENT "${environment}" LABELS "${arg_LABELS}" TIMEOUT 600)
endfunction()
