# Plain C, built once by CMake's compiler.
set(plain_sources
    api/boxes.c
    api/call.c
    api/delaunay.c
    api/kdtree.c
    api/names.c
    api/query.c
    api/search.c
    api/sort.c
    base/error.c
    base/memory.c
    base/pairs.c
    boxes/plan.c
    brio/brio.c
    brio/spacing.c
    check/check.c
    check/faces.c
    dag/dag.c
    divide/cut.c
    divide/divide.c
    divide/merge.c
    generate/generate.c
    jump_walk/jump_walk.c
    mesh/extract.c
    mesh/mesh.c
    parallel/container.c
    parallel/tasks.c
    sort/curve.c
    sort/rounds.c)

# Sources with marked loops, built twice. LOOPS(name) in base/loops.h tells the two apart.
set(loop_sources
    base/pages.c
    boxes/box_loops.c
    brio/lanes.c
    dag/dag_loop.c
    divide/border_loop.c
    jump_walk/loop.c
    kdtree/kd_loops.c
    sort/hilbert.c)

# Sources that marked loops call. One speculative build serves both modes: outside a marked loop
# it runs as plain code.
set(callee_sources
    predicates/exact.c
    predicates/general.c)

# The hand-parallel modes, whose kernels get the compiler and flags of the loops.
set(parallel_sources
    parallel/boxes_tasks.c
    parallel/brio_locks.c
    parallel/dag_batch.c
    parallel/dag_circumcircle.c
    parallel/divide_tasks.c
    parallel/kdtree_tasks.c
    parallel/locked_insert.c
    parallel/sort_tasks.c)

# The predicates' error bounds hold only if every operation is rounded on its own.
set(geometry_flags -ffp-contract=off -fno-math-errno -fvisibility=hidden -D_GNU_SOURCE
    -I${CMAKE_CURRENT_SOURCE_DIR} -I${CMAKE_CURRENT_SOURCE_DIR}/include)

# For the sanitizers: every source once, by the compiler that built the runtime, without the pass.
if(NOT SPECLOOP_COMPILER)
  add_library(specgeom_static STATIC ${plain_sources} ${loop_sources} ${callee_sources}
                                     ${parallel_sources})
  target_compile_options(specgeom_static PRIVATE ${SPECLOOP_WARNINGS} ${geometry_flags} -O1
                         $<$<C_COMPILER_ID:GNU>:-Wno-tsan -Wno-psabi -fno-var-tracking>)
  target_compile_definitions(specgeom_static PRIVATE SPECGEOM_VERSION="${PROJECT_VERSION}"
                                             PUBLIC SPECGEOM_SANITIZED)
  target_include_directories(specgeom_static PUBLIC include)
  target_link_libraries(specgeom_static PUBLIC specloop_static Threads::Threads m)
  return()
endif()

specloop_objects(loop_objects MODE speculative SOURCES ${loop_sources} ${callee_sources}
                 FLAGS ${geometry_flags} -DSPECGEOM_LOOPS=speculative)
specloop_objects(loop_objects MODE none SOURCES ${loop_sources} ${parallel_sources}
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
add_subdirectory(mpi)
