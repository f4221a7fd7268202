/* Finds an input's format and runs its reader. */
#include "bounds.h"
#include "formats.h"
#include "npy.h"
#include "source.h"

typedef struct input_format {
    const char *name;
    const char *extension; /* decides when the content does not */
    const char *magic;
    bool (*looks_like)(const io_reader *reader);
    bool (*read)(io_reader *reader);
    bool binary;
} input_format;

/* The tests of content run in this order, and the last format takes what is left. */
static const input_format formats[] = {
    {"ele", ".ele", NULL, NULL, io_read_ele, false},
    {"npy", ".npy", IO_NPY_MAGIC, NULL, io_read_npy, true},
    {"las", ".las", "LASF", NULL, io_read_las, true},
    {"ply", ".ply", NULL, NULL, io_read_ply, false},
    {"json", ".json", NULL, io_looks_like_json, io_read_json, false},
    {"off", ".off", NULL, io_looks_like_off, io_read_off, false},
    {"obj", ".obj", NULL, io_looks_like_obj, io_read_obj, false},
    {"node", ".node", NULL, io_looks_like_node, io_read_node, false},
    {"chemistry", NULL, NULL, io_looks_like_chemical, io_read_chemical, false},
    {"qhull", NULL, NULL, io_looks_like_qhull, io_read_qhull, false},
    {"wkt", NULL, NULL, io_looks_like_wkt, io_read_wkt, false},
    {"text", NULL, NULL, NULL, io_read_delimited, false}};
enum { FORMATS = sizeof formats / sizeof *formats };

/* The first format holds no points, so nobody asks for it. */
const char *io_input_format_name(int index) {
    return index >= 0 && index + 1 < FORMATS ? formats[index + 1].name : NULL;
}

static const input_format *format_named(const char *name) {
    for (int i = 0; name && i < FORMATS; i++)
        if (strcmp(name, formats[i].name) == 0)
            return &formats[i];
    return NULL;
}

static bool refuse_foreign(const io_source *source, io_error *error) {
    static const struct {
        const char *magic, *advice;
    } foreign[] = {
        {"PK\x03\x04",
         "a ZIP archive, such as .xlsx or .npz; unpack it, or save it as .csv or .npy"},
        {"\xd0\xcf\x11\xe0", "an Office document; save it as .csv"},
        {"BZh91AY", "compressed with bzip2; pipe it through bzcat"},
        {"\xfd\x37zXZ", "compressed with xz; pipe it through xzcat"},
        {"\x28\xb5\x2f\xfd", "compressed with zstd; pipe it through zstdcat"},
        {"\x89HDF", "HDF5, which is not supported; save the points as .npy"},
        {"# vtk DataFile", "VTK, which is written but not read; use .ply or .npy"},
        {"SQLite format 3", "a database, such as a GeoPackage; save it as GeoJSON or .csv"},
        {"PAR1\x15", "Parquet, which is not supported; save the points as .csv or .npy"},
        {"ASTM-E57", "E57, which is not supported; save the points as .las or .ply"},
        {"# .PCD", "PCD, which is not supported; save the points as .ply"},
        {"<?xml", "XML, which is not supported; save the points as .csv"}};
    for (size_t i = 0; i < sizeof foreign / sizeof *foreign; i++)
        if (io_source_starts_with(source, foreign[i].magic))
            return io_fail(error, "%s: the file is %s", source->name, foreign[i].advice);
    if (io_has_extension(source->name, ".shp") || io_has_extension(source->name, ".dxf"))
        return io_fail(error, "%s: the format is not supported; save the points as GeoJSON or .csv",
                       source->name);
    if (io_has_extension(source->name, ".stl") || io_has_extension(source->name, ".wrl"))
        return io_fail(error, "%s: the format is not supported; save the mesh as .ply",
                       source->name);
    return true;
}

static bool starts_with_ply(const io_source *source) {
    io_span start = {source->data, source->data + (source->size < 16 ? source->size : 16)};
    return io_is_word(io_next_word(&start), "ply");
}

static bool is_binary_ply(const io_source *source) {
    size_t size = source->size < 4096 ? source->size : 4096;
    return starts_with_ply(source) && memmem(source->data, size, "format binary_", 14);
}

static const input_format *format_by_extension(const char *name) {
    for (int i = 0; i < FORMATS; i++)
        if (formats[i].extension && io_has_extension(name, formats[i].extension))
            return &formats[i];
    return NULL;
}

static const input_format *text_format(const io_source *source, const io_reader *reader) {
    const input_format *named = format_by_extension(source->name);
    if (starts_with_ply(source))
        return format_named("ply");
    if (named)
        return named;
    for (int i = 0; i < FORMATS; i++) {
        /* Only JSON holds anything but points; rows of indices could pass for a .node file. */
        bool possible = reader->options->content == IO_POINTS || formats[i].read == io_read_json;
        if (possible && formats[i].looks_like && formats[i].looks_like(reader))
            return &formats[i];
    }
    return &formats[FORMATS - 1];
}

static bool read_source(io_source *source, const io_read_options *options, io_table *table,
                        io_error *error) {
    if (!io_source_inflate(source, error) || !refuse_foreign(source, error))
        return false;
    if (source->size == 0)
        return io_fail(error, "%s: the file is empty", source->name);
    const input_format *format = format_named(options->format);
    for (int i = 0; !format && i < FORMATS; i++)
        if (formats[i].magic && io_source_starts_with(source, formats[i].magic))
            format = &formats[i];
    if (!(format && format->binary) && !is_binary_ply(source) && !io_source_decode(source, error))
        return false;

    io_reader reader = {.name = source->name,
                        .data = source->data,
                        .size = source->size,
                        .source = source,
                        .options = options,
                        .error = error,
                        .unit = "line",
                        .table = table};
    if (!format)
        format = text_format(source, &reader);
    if (options->content == IO_INDICES &&
        io_is_one_of(io_span_of(format->name), "las ply off obj node"))
        return io_reject(&reader, "indices are read from .txt, .csv, .npy, .json and .ele files");
    if (options->content == IO_BOXES && io_is_one_of(io_span_of(format->name), "las off obj node"))
        return io_reject(&reader, "the file holds points, not boxes");
    if (options->sink && format->read == io_read_ele)
        return io_reject(&reader, "an .ele file holds simplices, not points");
    if (!format->read(&reader))
        return false;
    if (reader.y_either_way)
        io_order_y_bounds(table);
    return table->rows > 0 || io_fail(error, "%s: there are no data rows", source->name);
}

static bool finish(io_source *source, io_table *table, bool done) {
    io_source_close(source);
    if (!done)
        io_table_free(table);
    return done;
}

bool io_read(const char *path, const io_read_options *options, io_table *table, io_error *error) {
    io_source source;
    *table = (io_table){0};
    return finish(&source, table,
                  io_source_open(&source, path, options, error) &&
                      read_source(&source, options, table, error));
}

bool io_read_memory(const char *name, const void *data, size_t size, const io_read_options *options,
                    io_table *table, io_error *error) {
    io_source source = {.name = name, .data = data, .size = size};
    *table = (io_table){0};
    return finish(&source, table, read_source(&source, options, table, error));
}
