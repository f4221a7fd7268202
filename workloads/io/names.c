/* What a file's name says, and messages about files. */
#include "io.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

bool io_fail(io_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return false;
}

const char *io_display_name(const char *path) {
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static size_t length_without_gz(const char *path) {
    size_t length = strlen(path);
    return length >= 3 && strcasecmp(path + length - 3, ".gz") == 0 ? length - 3 : length;
}

bool io_has_extension(const char *path, const char *extension) {
    size_t length = length_without_gz(path), wanted = strlen(extension);
    return length >= wanted && strncasecmp(path + length - wanted, extension, wanted) == 0;
}

io_format io_output_format(const char *path) {
    static const struct {
        const char *extension;
        io_format format;
    } known[] = {{".txt", IO_TXT}, {".xyz", IO_TXT}, {".dat", IO_TXT},   {".out", IO_TXT},
                 {".csv", IO_CSV}, {".npy", IO_NPY}, {".node", IO_NODE}, {".ele", IO_ELE},
                 {".ply", IO_PLY}, {".obj", IO_OBJ}, {".off", IO_OFF},   {".vtk", IO_VTK},
                 {".svg", IO_SVG}};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (io_has_extension(path, known[i].extension))
            return known[i].format;
    const char *slash = strrchr(path, '/');
    const char *base = slash ? slash + 1 : path;
    return memchr(base, '.', length_without_gz(base)) ? IO_UNKNOWN_FORMAT : IO_TXT;
}
