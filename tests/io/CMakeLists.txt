add_executable(io_numbers numbers.c)
set_target_properties(io_numbers PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(io_numbers PRIVATE ${SPECLOOP_WARNINGS})
target_link_libraries(io_numbers PRIVATE specgeom_io PkgConfig::CMOCKA m)
add_test(NAME io.numbers COMMAND io_numbers)

include(specgeom.cmake)
specgeom_tests(io delimited formats real_files)
