pkg_check_modules(GMP REQUIRED IMPORTED_TARGET gmp)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_library(geometry_support STATIC support.c)
target_link_libraries(geometry_support PUBLIC specgeom_static PkgConfig::CMOCKA Threads::Threads m)
target_compile_options(geometry_support PUBLIC ${SPECLOOP_WARNINGS} -ffp-contract=off)
target_include_directories(geometry_support PUBLIC ${PROJECT_SOURCE_DIR}/workloads)

add_custom_target(geometry_tests)
foreach(name check delaunay errors generate predicates queries sort spacing)
  add_executable(geometry_${name} ${name}.c)
  target_link_libraries(geometry_${name} PRIVATE geometry_support)
  add_test(NAME geometry.${name} COMMAND geometry_${name})
  add_dependencies(geometry_tests geometry_${name})
endforeach()
target_link_libraries(geometry_predicates PRIVATE PkgConfig::GMP)

include(../common/Toolchain.cmake)
specloop_toolchain_test(geometry.speculation COMMAND speculation.py $<TARGET_FILE:specgeom_cli>)
