# specloop_program_pairs(<source>...)
#
# Builds NAME.c twice into the current binary directory: NAME speculates, and NAME-none is the same
# source without the pass.
function(specloop_program_pairs)
  foreach(source IN LISTS ARGN)
    get_filename_component(name ${source} NAME_WE)
    foreach(mode speculative none)
      string(REPLACE "-speculative" "" program ${name}-${mode})
      set(pair)
      specloop_objects(pair MODE ${mode} SOURCES ${source})
      add_executable(example-${program} ${pair})
      set_target_properties(example-${program} PROPERTIES LINKER_LANGUAGE C OUTPUT_NAME ${program}
                            RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
      target_link_libraries(example-${program} PRIVATE m)
    endforeach()
    target_link_libraries(example-${name} PRIVATE specloop)
  endforeach()
endfunction()

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
specloop_program_pairs(${sources})
