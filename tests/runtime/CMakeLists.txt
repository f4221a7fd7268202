# The tests link the static library, whose hidden symbols they use to choose settings and to read a
# loop's counts in one process.
add_library(runtime_test_support STATIC support.c)
target_include_directories(runtime_test_support
                           PUBLIC ${PROJECT_SOURCE_DIR}/runtime ${ATOMIC_OPS_INCLUDE_DIR})
target_compile_definitions(runtime_test_support PUBLIC _GNU_SOURCE)
target_compile_options(runtime_test_support PUBLIC ${SPECLOOP_WARNINGS} -U_FORTIFY_SOURCE)
target_link_libraries(runtime_test_support PUBLIC specloop_static PkgConfig::CMOCKA m)
if(SPECLOOP_SANITIZE)
  target_compile_definitions(runtime_test_support PUBLIC SL_SANITIZED)
endif()

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
foreach(name abi dependences hazards libc policy process protocol)
  add_executable(runtime_${name} ${name}.c)
  target_link_libraries(runtime_${name} PRIVATE runtime_test_support)
  add_test(NAME runtime.${name} COMMAND runtime_${name})
  set_tests_properties(runtime.${name} PROPERTIES TIMEOUT 300)
endforeach()

# The manual's example, linked as a user would, also serves to test the environment and the report.
set(manual ${PROJECT_SOURCE_DIR}/docs/api.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
file(READ ${manual} text)
string(REGEX MATCH "```c\n([^`]*)```" block "${text}")
file(CONFIGURE OUTPUT example.c CONTENT "${CMAKE_MATCH_1}" @ONLY)
add_executable(runtime_example ${CMAKE_CURRENT_BINARY_DIR}/example.c)
target_compile_options(runtime_example PRIVATE ${SPECLOOP_WARNINGS})
target_link_libraries(runtime_example PRIVATE specloop)
add_test(NAME runtime.settings
         COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/settings.py
                 $<TARGET_FILE:runtime_example>)
