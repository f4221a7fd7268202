# Plain C, built once by CMake's compiler.
set(plain_sources
    api/call.c
    api/delaunay.c
    api/names.c
    api/query.c
    api/sort.c
    base/error.c
    base/memory.c
    brio/brio.c
    check/check.c
    check/faces.c
    generate/generate.c
    jump_walk/jump_walk.c
    mesh/extract.c
    mesh/mesh.c
    sort/curve.c
    sort/rounds.c)

# Sources with marked loops, built twice. LOOPS(name) in base/loops.h tells the two apart.
set(loop_sources
    brio/lanes.c
    jump_walk/loop.c
    mesh/gather.c
    mesh/simplices.c
    sort/hilbert.c)

# Sources that marked loops call. One speculative build serves both modes: outside a marked loop
# it runs as plain code.
set(callee_sources
    predicates/exact.c
    predicates/general.c)

# The predicates' error bounds hold only if every operation is rounded on its own.
set(geometry_flags -ffp-contract=off -fno-math-errno -fvisibility=hidden -D_GNU_SOURCE
    -I${CMAKE_CURRENT_SOURCE_DIR} -I${CMAKE_CURRENT_SOURCE_DIR}/include)

specloop_objects(loop_objects MODE speculative SOURCES ${loop_sources} ${callee_sources}
                 FLAGS ${geometry_flags} -DSPECGEOM_LOOPS=speculative)
specloop_objects(loop_objects MODE none SOURCES ${loop_sources}
                 FLAGS ${geometry_flags} -DSPECGEOM_LOOPS=none)
# Both libraries wait for this target, so that a parallel build makes each object once.
add_custom_target(specgeom_loops DEPENDS ${loop_objects})

add_library(specgeom_plain OBJECT ${plain_sources})
target_compile_options(specgeom_plain PRIVATE ${SPECLOOP_WARNINGS} ${geometry_flags})
target_compile_definitions(specgeom_plain PRIVATE SPECGEOM_VERSION="${PROJECT_VERSION}")
target_link_libraries(specgeom_plain PRIVATE specloop)

add_library(specgeom SHARED $<TARGET_OBJECTS:specgeom_plain> ${loop_objects})
set_target_properties(specgeom PROPERTIES VERSION ${PROJECT_VERSION}
                                          SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_libraries(specgeom PRIVATE specloop)

add_library(specgeom_static STATIC $<TARGET_OBJECTS:specgeom_plain> ${loop_objects})
set_target_properties(specgeom_static PROPERTIES OUTPUT_NAME specgeom)
target_link_libraries(specgeom_static PRIVATE specloop_static)

foreach(library specgeom specgeom_static)
  add_dependencies(${library} specgeom_loops)
  target_link_libraries(${library} PRIVATE Threads::Threads m)
  target_include_directories(
    ${library} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                      $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()

add_subdirectory(io)
add_subdirectory(cli)
