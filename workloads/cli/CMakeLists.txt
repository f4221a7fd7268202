add_library(specgeom_cli_common STATIC arguments.c files.c messages.c phases.c)
target_compile_options(specgeom_cli_common PRIVATE ${SPECLOOP_WARNINGS})
target_link_libraries(specgeom_cli_common PUBLIC specgeom_io specgeom_static Threads::Threads)

add_executable(specgeom_cli
    main.c boxes.c check.c convert.c delaunay.c generate.c kdtree.c sort.c)
set_target_properties(specgeom_cli PROPERTIES OUTPUT_NAME specgeom)
target_compile_options(specgeom_cli PRIVATE ${SPECLOOP_WARNINGS})
target_link_libraries(specgeom_cli PRIVATE specgeom_cli_common)
