pkg_check_modules(HWLOC REQUIRED IMPORTED_TARGET hwloc)
find_path(ATOMIC_OPS_INCLUDE_DIR atomic_ops.h REQUIRED)

set(SPECLOOP_SANITIZE "" CACHE STRING "Sanitizers for the libraries and their tests, as for -fsanitize")

add_library(specloop_objects OBJECT
  by_hand.c loop.c registry.c report.c settings.c site.c
  buffer/access.c buffer/buffer.c buffer/commit.c buffer/digest.c buffer/heap.c
  buffer/lines.c buffer/shortcuts.c buffer/snapshots.c buffer/updates.c
  libc/format.c libc/heap.c libc/output.c libc/scan.c libc/sort.c libc/strings.c
  observe/breakdown.c observe/faults.c observe/laps.c observe/observe.c observe/places.c
  observe/probe.c observe/stages.c observe/trace.c
  os/fiber.c os/os.c os/placement.c os/quota.c os/signals.c os/topology.c
  policy/detection.c policy/governor.c
  schedule/adaptive.c schedule/fixed.c schedule/meseta.c schedule/schedule.c
  window/chunk.c window/errand.c window/marks.c window/team.c window/window.c)
target_include_directories(specloop_objects PRIVATE . include ${ATOMIC_OPS_INCLUDE_DIR})
target_compile_definitions(specloop_objects PRIVATE _GNU_SOURCE)
# The runtime copies the program's objects as bytes and jumps out of signal stacks, which a
# fortified longjmp may refuse.
target_compile_options(specloop_objects PRIVATE ${SPECLOOP_WARNINGS} -fno-strict-aliasing
                       -U_FORTIFY_SOURCE -fno-plt)
set_target_properties(specloop_objects PROPERTIES C_VISIBILITY_PRESET hidden)
target_link_libraries(specloop_objects PRIVATE PkgConfig::HWLOC)
if(SPECLOOP_SANITIZE)
  target_compile_definitions(specloop_objects PRIVATE SL_SANITIZED)
  target_compile_options(specloop_objects PRIVATE -fsanitize=${SPECLOOP_SANITIZE} -g
                         $<$<C_COMPILER_ID:GNU>:-Wno-tsan>)
endif()

add_library(specloop SHARED $<TARGET_OBJECTS:specloop_objects>)
add_library(specloop_static STATIC $<TARGET_OBJECTS:specloop_objects>)
set_target_properties(specloop PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
set_target_properties(specloop_static PROPERTIES OUTPUT_NAME specloop)
# Workers outlive the library that started them.
target_link_options(specloop PRIVATE LINKER:-z,nodelete LINKER:-z,now LINKER:-Bsymbolic-functions)
foreach(library specloop specloop_static)
  target_include_directories(${library}
                             PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  target_link_libraries(${library} PRIVATE ${HWLOC_LDFLAGS} Threads::Threads m)
  if(SPECLOOP_SANITIZE)
    target_compile_options(${library} INTERFACE -fsanitize=${SPECLOOP_SANITIZE} -g)
    target_link_options(${library} PUBLIC -fsanitize=${SPECLOOP_SANITIZE})
  endif()
endforeach()
