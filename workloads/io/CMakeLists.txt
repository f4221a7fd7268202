find_package(ZLIB REQUIRED)
pkg_check_modules(YAJL REQUIRED IMPORTED_TARGET yajl)
find_library(CSV_LIBRARY csv REQUIRED)

add_library(specgeom_io STATIC
    bounds.c cell.c decode.c header.c layout.c names.c npy.c number_format.c number_parse.c
    output.c read.c read_counted.c read_delimited.c read_json.c read_las.c read_obj.c read_ply.c
    read_wkt.c reader.c records.c select.c source.c text.c write_array.c write_mesh.c
    write_rows.c write_svg.c)
# A LAS coordinate is the same double on every machine only without a fused multiply-add.
target_compile_options(specgeom_io PRIVATE ${SPECLOOP_WARNINGS} -ffp-contract=off)
target_compile_definitions(specgeom_io PUBLIC _GNU_SOURCE)
target_include_directories(specgeom_io INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(specgeom_io PRIVATE ZLIB::ZLIB PkgConfig::YAJL ${CSV_LIBRARY} Threads::Threads m)
