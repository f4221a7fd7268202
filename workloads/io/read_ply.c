/* PLY, ASCII and binary. The elements besides `vertex` are walked too, to find truncation. */
#include "formats.h"
#include "header.h"
#include "scalar.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MAX_ELEMENTS = 64, MAX_PROPERTIES = 1024 };

typedef struct property {
    io_scalar type;
    io_scalar length_type; /* of a list; else its size is 0 */
} property;

typedef struct element {
    io_span name;
    uint64_t count;
    int first, width; /* its properties */
} element;

typedef struct ply {
    io_reader *reader;
    io_lines rest;
    bool has_format, ascii, big_endian;
    element elements[MAX_ELEMENTS];
    int element_count;
    property properties[MAX_PROPERTIES];
    io_span names[MAX_PROPERTIES];
    int property_count;
    io_span values[MAX_PROPERTIES]; /* of the current record: words, or where the bytes start */
} ply;

static bool parse_type(const ply *file, io_span name, io_scalar *type) {
    static const struct {
        const char *names;
        char kind;
        int size;
    } types[] = {{"char int8", 'i', 1},     {"uchar uint8", 'u', 1}, {"short int16", 'i', 2},
                 {"ushort uint16", 'u', 2}, {"int int32", 'i', 4},   {"uint uint32", 'u', 4},
                 {"int64", 'i', 8},         {"uint64", 'u', 8},      {"float float32", 'f', 4},
                 {"double float64", 'f', 8}};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (io_is_one_of(name, types[i].names)) {
            *type = (io_scalar){types[i].kind, types[i].size, file->big_endian};
            return true;
        }
    }
    return false;
}

static bool parse_property(ply *file, io_span line) {
    if (file->element_count == 0)
        return false;
    property *added = &file->properties[file->property_count];
    io_span type = io_next_word(&line);
    if (io_is_word(type, "list")) {
        if (!parse_type(file, io_next_word(&line), &added->length_type))
            return false;
        type = io_next_word(&line);
    }
    file->names[file->property_count++] = io_trim(line);
    file->elements[file->element_count - 1].width++;
    return parse_type(file, type, &added->type) && added->length_type.kind != 'f';
}

static bool parse_declaration(ply *file, io_span keyword, io_span line) {
    if (io_is_word(keyword, "format") && !file->has_format) {
        io_span format = io_next_word(&line);
        file->ascii = io_is_word(format, "ascii");
        file->big_endian = io_is_word(format, "binary_big_endian");
        return file->has_format =
                   file->ascii || file->big_endian || io_is_word(format, "binary_little_endian");
    }
    if (io_is_word(keyword, "element") && file->has_format) {
        element *added = &file->elements[file->element_count++];
        *added = (element){.name = io_next_word(&line), .first = file->property_count};
        return io_is_count(io_next_word(&line), &added->count);
    }
    if (io_is_word(keyword, "property"))
        return parse_property(file, line);
    return io_length(keyword) == 0 || io_is_one_of(keyword, "comment obj_info");
}

static bool parse_header(ply *file) {
    io_reader *reader = file->reader;
    io_span line;
    if (!io_next_line(&file->rest, &line) || !io_is_word(io_trim(line), "ply"))
        return io_reject(reader, "not a PLY file: it does not start with 'ply'");
    while (io_next_line(&file->rest, &line)) {
        io_span rest = line, keyword = io_next_word(&rest);
        reader->place = file->rest.line;
        if (io_is_word(keyword, "end_header"))
            return true;
        if (file->element_count == MAX_ELEMENTS || file->property_count == MAX_PROPERTIES)
            return io_reject(reader, "the header reaches the limit of %d elements or %d properties",
                             MAX_ELEMENTS, MAX_PROPERTIES);
        if (!parse_declaration(file, keyword, rest))
            return io_reject(reader, "'%s' is not valid here in a PLY header%s",
                             io_quote(io_trim(line)).text,
                             file->rest.at == file->rest.end ? ": the file is truncated" : "");
    }
    return io_reject(reader, "the file is truncated: the PLY header has no end_header");
}

static bool reject_truncated(ply *file, const element *kind, uint64_t record) {
    return io_reject(file->reader,
                     "the file is truncated: it ends after %" PRIu64 " of %" PRIu64 " %s records",
                     record, kind->count, io_quote(kind->name).text);
}

static bool take_ascii_record(ply *file, const element *kind, uint64_t record) {
    io_span line;
    bool found = io_next_content(&file->rest, &line);
    file->reader->place = file->rest.line;
    if (!found)
        return reject_truncated(file, kind, record);
    bool fits = true;
    for (int i = 0; i < kind->width && fits; i++) {
        uint64_t length = 0;
        fits = io_length(file->values[i] = io_next_word(&line)) > 0;
        if (file->properties[kind->first + i].length_type.size)
            fits = io_is_count(file->values[i], &length);
        for (; length > 0 && fits; length--)
            fits = io_length(io_next_word(&line)) > 0;
    }
    if (fits && io_length(line) == 0)
        return true;
    return io_reject(file->reader, "ragged row: the %s has %s values than the header declares%s",
                     io_quote(kind->name).text, fits ? "more" : "fewer",
                     !fits && file->rest.at == file->rest.end ? ": is the file truncated?" : "");
}

static bool take_binary_record(ply *file, const element *kind, uint64_t record) {
    const char *at = file->rest.at, *end = file->rest.end;
    file->reader->place = record + 1;
    for (int i = 0; i < kind->width; i++) {
        const property *declared = &file->properties[kind->first + i];
        double length = 1;
        if (end - at < declared->length_type.size)
            return reject_truncated(file, kind, record);
        if (declared->length_type.size)
            io_load_scalar(at, declared->length_type, &length);
        at += declared->length_type.size;
        if (length < 0 || length * declared->type.size > (double)(end - at))
            return reject_truncated(file, kind, record);
        file->values[i].at = at;
        at += (size_t)length * (size_t)declared->type.size;
    }
    file->rest.at = at;
    return true;
}

static bool add_binary_vertex(ply *file, const element *vertex) {
    io_reader *reader = file->reader;
    double picked[IO_MAX_COLUMNS];
    for (int i = 0; i < reader->pick_count; i++) {
        int column = reader->picks[i];
        if (!io_load_scalar(file->values[column].at, file->properties[vertex->first + column].type,
                            &picked[i]))
            return io_reject(reader, "the integer in column %d has no equal among doubles",
                             column + 1);
    }
    return io_add_row(reader, picked);
}

static bool prepare_vertices(ply *file, const element *vertex) {
    io_reader *reader = file->reader;
    const property *properties = file->properties + vertex->first;
    io_columns columns = {.count = vertex->width, .names = file->names + vertex->first};
    reader->place = 0;
    if (!reader->options->columns && !io_names_coordinates(reader, &columns))
        return io_reject(reader, "the vertices have no x and y; choose among %s with --columns",
                         io_list_names(&columns).text);
    if (!io_select_by_header(reader, &columns, NULL))
        return false;
    for (int i = 0; i < reader->pick_count; i++)
        if (properties[reader->picks[i]].length_type.size)
            return io_reject(reader, "the property '%s' is a list, not a coordinate",
                             io_quote(columns.names[reader->picks[i]]).text);
    size_t least = 0;
    for (int i = 0; i < vertex->width; i++)
        least += file->ascii                      ? 2
                 : properties[i].length_type.size ? (size_t)properties[i].length_type.size
                                                  : (size_t)properties[i].type.size;
    return io_expect_rows(reader, vertex->count, least,
                          (size_t)(file->rest.end - file->rest.at) + file->ascii);
}

static bool read_body(ply *file) {
    io_reader *reader = file->reader;
    bool seen_vertices = false;
    if (!file->ascii)
        reader->unit = "record";
    for (const element *kind = file->elements; kind < file->elements + file->element_count;
         kind++) {
        bool vertices = !seen_vertices && io_is_one_of(kind->name, "vertex vertices");
        if (vertices && !prepare_vertices(file, kind))
            return false;
        seen_vertices |= vertices;
        for (uint64_t record = 0; record < kind->count && kind->width > 0; record++) {
            if (!(file->ascii ? take_ascii_record : take_binary_record)(file, kind, record))
                return false;
            if (vertices &&
                !(file->ascii ? io_add_words(reader, file->values) : add_binary_vertex(file, kind)))
                return false;
        }
    }
    reader->place = 0;
    if (!seen_vertices)
        return io_reject(reader, "the PLY header has no vertex element");
    io_span extra = {file->rest.at, file->rest.end};
    if (file->ascii ? io_next_content(&file->rest, &extra)
                    : io_length(extra) > 2 || io_length(io_trim(extra)) > 0)
        return io_reject(reader, "there is more data than the header's counts announce");
    return true;
}

bool io_read_ply(io_reader *reader) {
    ply *file = calloc(1, sizeof *file);
    if (!file)
        return io_reject(reader, "out of memory");
    file->reader = reader;
    file->rest = io_all_lines(reader);
    bool done = parse_header(file) && read_body(file);
    free(file);
    return done;
}
