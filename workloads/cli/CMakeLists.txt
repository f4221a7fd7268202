add_executable(specgeom_cli
    arguments.c files.c main.c messages.c phases.c
    boxes.c check.c convert.c delaunay.c generate.c kdtree.c sort.c)
set_target_properties(specgeom_cli PROPERTIES OUTPUT_NAME specgeom)
target_compile_options(specgeom_cli PRIVATE ${SPECLOOP_WARNINGS})
target_link_libraries(specgeom_cli PRIVATE specgeom_io specgeom_static Threads::Threads)
