include(../common/Toolchain.cmake)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# One program of many loops, built with source lines, without them, and without the pass.
specloop_objects(lined MODE speculative SOURCES loops.c FLAGS -g)
specloop_objects(bare MODE speculative SOURCES loops.c)
specloop_objects(plain MODE none SOURCES loops.c)
foreach(variant lined bare plain)
  add_executable(tool_${variant} ${${variant}})
  set_target_properties(tool_${variant} PROPERTIES LINKER_LANGUAGE C)
  target_link_libraries(tool_${variant} PRIVATE specloop Threads::Threads)
endforeach()

add_library(tool_refusals MODULE refusals.c)
set_target_properties(tool_refusals PROPERTIES PREFIX ""
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_executable(tool_policies policies.c)
target_link_libraries(tool_policies PRIVATE runtime_test_support)
target_include_directories(tool_policies PRIVATE ../runtime)
add_test(NAME tool.policies COMMAND tool_policies)

foreach(name files placement predict report tutorial)
  specloop_toolchain_test(tool.${name} COMMAND test_${name}.py)
  set_property(TEST tool.${name} APPEND PROPERTY ENVIRONMENT
               TEST_TOOL=$<TARGET_FILE:specloop_tool> TEST_PROGRAMS=${CMAKE_CURRENT_BINARY_DIR})
endforeach()
