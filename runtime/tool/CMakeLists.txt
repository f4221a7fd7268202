pkg_check_modules(YAJL REQUIRED IMPORTED_TARGET yajl)

# Linked with the runtime's objects, so that it places and schedules with the very same code.
add_executable(specloop_tool
  main.c support.c predict.c report.c timeline.c topology.c costs.c limits.c model.c replay.c
  trace.c)
set_target_properties(specloop_tool PROPERTIES OUTPUT_NAME specloop)
target_include_directories(specloop_tool PRIVATE .. ${ATOMIC_OPS_INCLUDE_DIR})
target_compile_definitions(specloop_tool PRIVATE _GNU_SOURCE SPECLOOP_VERSION="${PROJECT_VERSION}")
target_compile_options(specloop_tool PRIVATE ${SPECLOOP_WARNINGS})
target_link_libraries(specloop_tool PRIVATE specloop_static PkgConfig::YAJL m)
