#include "npy.h"
#include "formats.h"

#include <inttypes.h>
#include <stdio.h>

enum { MAGIC_SIZE = sizeof IO_NPY_MAGIC - 1 };

/* What follows a key and its colon in the header's Python dictionary; empty if it is absent. */
static io_span value_of(io_span dictionary, const char *key) {
    const char *at = memmem(dictionary.at, io_length(dictionary), key, strlen(key));
    const char *colon = at ? memchr(at, ':', (size_t)(dictionary.end - at)) : NULL;
    return io_trim((io_span){colon ? colon + 1 : dictionary.end, dictionary.end});
}

/* A quoted code such as '<f8'. */
static bool parse_type(io_span text, io_scalar *type) {
    const char *code = text.at;
    if (io_length(text) < 5 || memchr(code, '\0', 5) || code[0] != code[4] ||
        !strchr("<>|=", code[1]) || !strchr("iuf", code[2]) || !strchr("1248", code[3]))
        return false;
    bool native_big = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
    *type = (io_scalar){code[2], code[3] - '0', code[1] == '>' || (code[1] == '=' && native_big)};
    return type->kind != 'f' || type->size > 1;
}

/* Returns the number of axes, or -1. */
static int parse_shape(io_span text, uint64_t shape[2]) {
    const char *close = memchr(text.at, ')', io_length(text));
    if (!close || *text.at != '(')
        return -1;
    int axes = 0;
    for (io_span list = {text.at + 1, close}, item; io_next_listed(&list, &item); axes++) {
        uint64_t length;
        if (io_length(item) == 0 && !list.at)
            break;
        item.end -= io_length(item) > 0 && item.end[-1] == 'L';
        if (!io_is_count(item, &length))
            return -1;
        if (axes < 2)
            shape[axes] = length;
    }
    return axes;
}

static bool check_size(const char *name, const io_npy_header *header, uint64_t file_size,
                       io_error *error) {
    uint64_t bytes, present = file_size - header->data_offset;
    bool overflow =
        __builtin_mul_overflow(header->rows, header->columns * (uint64_t)header->type.size, &bytes);
    if (!overflow && bytes == present)
        return true;
    return io_fail(error,
                   "%s: the header announces %" PRIu64 " rows of %" PRIu64 " numbers, but %" PRIu64
                   " bytes of data follow: %s",
                   name, header->rows, header->columns, present,
                   overflow || bytes > present ? "the file is truncated, or the count is wrong"
                                               : "the count is wrong, or there are several arrays");
}

bool io_npy_parse_header(const char *name, const char *data, size_t size, uint64_t file_size,
                         io_npy_header *header, io_error *error) {
    if (size < MAGIC_SIZE || memcmp(data, IO_NPY_MAGIC, MAGIC_SIZE) != 0)
        return io_fail(error, "%s: not a .npy file: it does not start with NumPy's mark", name);
    if (size < MAGIC_SIZE + 6)
        return io_fail(error, "%s: the .npy header is truncated", name);
    int version = (unsigned char)data[MAGIC_SIZE], length_size = version == 1 ? 2 : 4;
    if (version < 1 || version > 3)
        return io_fail(error, "%s: .npy version %d is not supported", name, version);
    size_t start = MAGIC_SIZE + 2 + (size_t)length_size;
    header->data_offset = start + io_load_bits(data + MAGIC_SIZE + 2, length_size, false);
    if (header->data_offset > size)
        return io_fail(error, "%s: the .npy header is truncated", name);

    io_span dictionary = {data + start, data + header->data_offset};
    io_span type = value_of(dictionary, "descr"), order = value_of(dictionary, "fortran_order");
    uint64_t shape[2] = {0, 1};
    int axes = parse_shape(value_of(dictionary, "shape"), shape);
    header->column_major = io_starts_with(order, "True");
    if (axes < 0 || !(header->column_major || io_starts_with(order, "False")))
        return io_fail(error, "%s: the .npy header is damaged", name);
    if (io_starts_with(type, "["))
        return io_fail(
            error,
            "%s: the array has named fields; save the coordinates' columns as one plain array",
            name);
    io_span code = io_next_word(&(io_span){type.at, type.end});
    code.end -= io_length(code) > 0 && code.end[-1] == ',';
    if (!parse_type(type, &header->type))
        return io_fail(error,
                       "%s: the array's type %s is not plain integers or floats of up to 64 bits; "
                       "save it as float64",
                       name, io_quote(code).text);
    if (axes < 1 || axes > 2)
        return io_fail(error, "%s: the array has %d axes; its shape must be (rows, columns)", name,
                       axes);
    header->rows = shape[0];
    header->columns = shape[1];
    return check_size(name, header, file_size, error);
}

bool io_npy_select(io_reader *reader, const io_npy_header *header) {
    int columns = header->columns < INT32_MAX ? (int)header->columns : INT32_MAX;
    return io_select_leading(reader, columns, columns);
}

bool io_npy_add_rows(io_reader *reader, const io_npy_header *header, uint64_t first) {
    reader->unit = "record";
    for (uint64_t row = 0; row < header->rows; row++) {
        double picked[IO_MAX_COLUMNS];
        reader->place = first + row + 1;
        for (int i = 0; i < reader->pick_count; i++)
            if (!io_load_scalar(reader->data + io_npy_offset(header, row, reader->picks[i]),
                                header->type, &picked[i]))
                return io_reject(reader, "the integer in column %d has no equal among doubles",
                                 reader->picks[i] + 1);
        if (!io_add_row(reader, picked))
            return false;
    }
    return true;
}

bool io_read_npy(io_reader *reader) {
    io_npy_header header = {0};
    if (!io_npy_parse_header(reader->name, reader->data, reader->size, reader->size, &header,
                             reader->error))
        return false;
    return io_npy_select(reader, &header) && io_expect_rows(reader, header.rows, 1, reader->size) &&
           io_npy_add_rows(reader, &header, 0);
}

void io_npy_format_header(char header[IO_NPY_HEADER_SIZE], const io_array *array) {
    static const char *const codes[] = {[IO_INT32] = "i4", [IO_INT64] = "i8", [IO_DOUBLE] = "f8"};
    char columns[16] = "";
    if (!array->flat)
        (void)snprintf(columns, sizeof columns, " %d", array->columns);
    int used =
        snprintf(header, IO_NPY_HEADER_SIZE,
                 "%s\x01%c%c%c{'descr': '%c%s', 'fortran_order': False, 'shape': (%zu,%s), }",
                 IO_NPY_MAGIC, 0, IO_NPY_HEADER_SIZE - MAGIC_SIZE - 4, 0,
                 __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<', codes[array->type],
                 array->rows, columns);
    memset(header + used, ' ', IO_NPY_HEADER_SIZE - (size_t)used);
    header[IO_NPY_HEADER_SIZE - 1] = '\n';
}
