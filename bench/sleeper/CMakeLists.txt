specloop_objects(sleeper MODE speculative SOURCES loop.c FLAGS -fno-math-errno)
specloop_objects(sleeper MODE none SOURCES pause.c FLAGS -fno-builtin)
add_executable(bench_sleeper ${sleeper})
set_target_properties(bench_sleeper PROPERTIES LINKER_LANGUAGE C OUTPUT_NAME sleeper
                      RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(bench_sleeper PRIVATE specloop)
