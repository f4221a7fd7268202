add_subdirectory(no_gain)
add_subdirectory(peers)
add_subdirectory(sleeper)

add_executable(bench_container container.c)
set_target_properties(bench_container PROPERTIES OUTPUT_NAME container
                      RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(bench_container PRIVATE ${SPECLOOP_WARNINGS})
target_include_directories(bench_container PRIVATE ${PROJECT_SOURCE_DIR}/workloads)
target_link_libraries(bench_container PRIVATE specgeom_static)
