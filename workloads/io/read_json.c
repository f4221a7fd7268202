/* JSON, streamed through YAJL. A point is an array of numbers, or an object whose keys are a
 * header. The points are the items of the top-level array, or of an object's "points" or
 * "vertices"; in GeoJSON they are the innermost arrays under every "coordinates". The top
 * level may also be one object a line, each a point or a GeoJSON feature. */
#include "formats.h"
#include "header.h"

#include <stdlib.h>
#include <yajl/yajl_parse.h>

enum { MAX_DEPTH = 64, MAX_MEMBERS = 1024, MAX_TEXT = 64 };

typedef struct text {
    char bytes[MAX_TEXT];
    size_t size;
} text;

typedef struct member {
    text key;
    text word; /* the value, if it is no number */
    bool is_number;
    double value;
} member;

typedef struct json {
    io_reader *reader;
    int depth;         /* open arrays and objects */
    int list_depth;    /* of the open array that holds points, or 0 */
    int point_depth;   /* of the open point, or 0 */
    int foreign_depth; /* of GeoJSON's open "properties", or 0 */
    bool geographic, has_list;
    text key;

    bool keyed; /* whether the open point is an object */
    member members[MAX_MEMBERS];
    int count;

    /* The first point's form: */
    bool first_keyed;
    int width;
    text first_keys[MAX_MEMBERS];
    bool first_numeric[MAX_MEMBERS];
} json;

static text keep(const void *bytes, size_t size) {
    text kept = {.size = size < MAX_TEXT ? size : MAX_TEXT};
    memcpy(kept.bytes, bytes, kept.size);
    return kept;
}

static io_span span_of(const text *kept) {
    return io_trim((io_span){kept->bytes, kept->bytes + kept->size});
}

static bool select_columns(json *file) {
    io_span names[MAX_MEMBERS];
    bool *numeric = file->first_numeric;
    for (int i = 0; i < file->count; i++) {
        file->first_keys[i] = file->members[i].key;
        names[i] = span_of(&file->first_keys[i]);
        numeric[i] =
            file->members[i].is_number || io_is_missing_mark(span_of(&file->members[i].word));
    }
    file->first_keyed = file->keyed;
    file->width = file->count;
    io_columns columns = {.count = file->count, .names = file->keyed ? names : NULL};
    /* The order of an object's keys means nothing, so it cannot stand in for names. */
    if (file->keyed && !file->reader->options->columns &&
        file->reader->options->content != IO_INDICES &&
        !io_names_coordinates(file->reader, &columns))
        return io_reject(file->reader,
                         "the keys do not say which are the coordinates; choose among %s with "
                         "--columns",
                         io_list_names(&columns).text);
    return io_select_by_header(file->reader, &columns, numeric);
}

/* Returns how many members have the key. */
static int find_member(const json *file, const text *key, const member **found) {
    int matches = 0;
    for (const member *item = file->members; item < file->members + file->count; item++) {
        if (item->key.size == key->size && memcmp(item->key.bytes, key->bytes, key->size) == 0) {
            *found = item;
            matches++;
        }
    }
    return matches;
}

static bool end_point(json *file) {
    io_reader *reader = file->reader;
    if (reader->table->rows == 0 && !select_columns(file))
        return false;
    if (file->keyed != file->first_keyed)
        return io_reject(reader, "some points are arrays and some are objects");
    if (!file->keyed && file->count != file->width)
        return io_reject(reader, "ragged row: it has %d values, but the first has %d", file->count,
                         file->width);
    for (int i = 0; i < file->count && i < 3 && !file->keyed && !reader->options->columns; i++)
        if (file->members[i].is_number && !file->first_numeric[i])
            return io_reject(reader, "column %d is a number here, but not in record 1", i + 1);
    double picked[IO_MAX_COLUMNS];
    for (int i = 0; i < reader->pick_count; i++) {
        const member *item = &file->members[reader->picks[i]];
        const text *key = &file->first_keys[reader->picks[i]];
        int matches = file->keyed ? find_member(file, key, &item) : 1;
        if (matches > 1 || (matches == 0 && i < reader->table->columns))
            return io_reject(reader, "the coordinate '%s' is %s", io_quote(span_of(key)).text,
                             matches ? "given twice" : "missing");
        picked[i] = item->value;
        if ((matches == 0 || !item->is_number) &&
            !io_bad_field(reader, i, matches ? span_of(&item->word) : io_span_of("")))
            return false;
    }
    return io_add_row(reader, picked);
}

static bool add_member(json *file, io_span value) {
    if (file->count == MAX_MEMBERS)
        return io_reject(file->reader, "a point has more than the limit of %d values", MAX_MEMBERS);
    member *item = &file->members[file->count++];
    if (file->keyed)
        item->key = file->key;
    item->is_number = io_parse_double(value.at, value.end, &item->value);
    if (!item->is_number)
        item->word = keep(value.at, io_length(value));
    return true;
}

static void begin_point(json *file, bool keyed) {
    file->point_depth = file->depth;
    file->keyed = keyed;
    file->count = 0;
    file->reader->place = file->reader->table->rows + 1;
}

static int on_value(json *file, io_span value) {
    if (!file->list_depth || (file->point_depth && file->depth > file->point_depth))
        return true;
    if (file->point_depth)
        return add_member(file, value);
    file->reader->place = file->reader->table->rows + 1;
    return io_reject(file->reader, "expected a point such as [1.5, 2.5], but found '%s'",
                     io_quote(value).text);
}

static bool begin_list(json *file) {
    io_span key = span_of(&file->key);
    bool listed = file->depth == 1 || (file->depth == 2 && io_is_one_of(key, "points vertices"));
    if (!listed && !io_is_word(key, "coordinates"))
        return true;
    if (file->has_list && (listed || !file->geographic))
        return io_reject(file->reader, "ambiguous: there is more than one list of points");
    file->list_depth = file->depth;
    file->has_list = true;
    file->geographic = !listed;
    return true;
}

static int on_open(json *file, bool object) {
    if (++file->depth > MAX_DEPTH)
        return io_reject(file->reader, "nested deeper than the limit of %d", MAX_DEPTH);
    if (!file->list_depth && !file->foreign_depth) {
        if (object && io_is_word(span_of(&file->key), "properties"))
            file->foreign_depth = file->depth;
        if (!object && !begin_list(file))
            return false;
        file->key.size = 0;
    }
    if (!file->list_depth)
        return true;
    /* In GeoJSON each array is taken for a point until another opens first in it. */
    bool innermost = file->geographic && (!file->point_depth || (!file->keyed && !file->count));
    if (innermost || (!file->point_depth && file->depth > file->list_depth))
        begin_point(file, object);
    else if (file->point_depth && file->depth == file->point_depth + 1)
        return add_member(file, io_span_of(object ? "{...}" : "[...]"));
    return true;
}

static int on_close(void *context) {
    json *file = context;
    int depth = file->depth--;
    file->key.size = 0;
    if (depth == file->foreign_depth)
        file->foreign_depth = 0;
    if (depth == file->list_depth)
        file->list_depth = 0;
    if (depth != file->point_depth)
        return true;
    file->point_depth = 0;
    return (file->geographic && file->count == 0) || end_point(file);
}

static int on_null(void *file) {
    return on_value(file, io_span_of("null"));
}

static int on_boolean(void *file, int value) {
    return on_value(file, io_span_of(value ? "true" : "false"));
}

static int on_number(void *file, const char *bytes, size_t size) {
    return on_value(file, (io_span){bytes, bytes + size});
}

static int on_string(void *file, const unsigned char *bytes, size_t size) {
    return on_value(file, io_trim((io_span){(const char *)bytes, (const char *)bytes + size}));
}

static int on_key(void *file, const unsigned char *bytes, size_t size) {
    ((json *)file)->key = keep(bytes, size);
    return true;
}

static int on_object(void *file) {
    return on_open(file, true);
}

static int on_array(void *file) {
    return on_open(file, false);
}

static bool reject_syntax(io_reader *reader, yajl_handle parser, size_t offset) {
    io_lines lines = io_all_lines(reader);
    const char *at = reader->data + offset;
    for (io_span line; io_next_line(&lines, &line) && lines.at < at;)
        continue;
    reader->unit = "line";
    reader->place = lines.line;
    const char *start = at;
    while (start > reader->data && (io_is_letter(start[-1]) || start[-1] == '-'))
        start--;
    while (at < lines.end && io_is_letter(*at))
        at++;
    if (io_is_missing_mark((io_span){start, at}))
        return io_reject(reader, "'%s' is not a finite number, and not valid JSON",
                         io_quote((io_span){start, at}).text);
    unsigned char *cause = yajl_get_error(parser, 0, NULL, 0);
    if (!cause)
        return io_reject(reader, "not valid JSON");
    io_span trimmed = io_trim(io_span_of((const char *)cause));
    io_reject(reader, "not valid JSON: %.*s", (int)io_length(trimmed), trimmed.at);
    yajl_free_error(parser, cause);
    return false;
}

static io_span next_json_line(io_lines *lines) {
    for (io_span line; io_next_line(lines, &line);)
        if (io_length(line = io_trim(line)) > 0 && !io_starts_with(line, "//"))
            return line;
    return io_span_of("");
}

/* The first line, if it is a whole object and another follows. */
static io_span first_of_lines(const io_reader *reader) {
    io_lines lines = io_all_lines(reader);
    io_span first = next_json_line(&lines);
    bool whole = io_starts_with(first, "{") && first.end[-1] == '}';
    return whole && io_starts_with(next_json_line(&lines), "{") ? first : io_span_of("");
}

static bool parse(json *file, yajl_handle parser) {
    io_reader *reader = file->reader;
    (void)yajl_config(parser, yajl_allow_comments, 1);
    (void)yajl_config(parser, yajl_dont_validate_strings, 1);
    io_span line = first_of_lines(reader);
    (void)yajl_config(parser, yajl_allow_multiple_values, io_length(line) > 0);
    if (io_length(line) > 0 && !memmem(line.at, io_length(line), "\"Feature\"", 9)) {
        file->list_depth = file->depth = 1;
        file->has_list = true;
    }
    int top = file->depth;
    reader->unit = "record";
    yajl_status status = yajl_parse(parser, (const unsigned char *)reader->data, reader->size);
    if (status == yajl_status_error)
        return reject_syntax(reader, parser, yajl_get_bytes_consumed(parser));
    if (status != yajl_status_ok)
        return false;
    if (file->depth > top || yajl_complete_parse(parser) != yajl_status_ok)
        return io_reject(reader, "the file is truncated: the JSON ends too early");
    return file->has_list ||
           io_reject(reader, "expected an array of points, alone or as \"points\", or GeoJSON; "
                             "pandas writes one with orient=\"records\"");
}

bool io_read_json(io_reader *reader) {
    static const yajl_callbacks callbacks = {.yajl_null = on_null,
                                             .yajl_boolean = on_boolean,
                                             .yajl_number = on_number,
                                             .yajl_string = on_string,
                                             .yajl_start_map = on_object,
                                             .yajl_map_key = on_key,
                                             .yajl_end_map = on_close,
                                             .yajl_start_array = on_array,
                                             .yajl_end_array = on_close};
    json *file = calloc(1, sizeof *file);
    yajl_handle parser = file ? yajl_alloc(&callbacks, NULL, file) : NULL;
    bool done = false;
    if (parser) {
        file->reader = reader;
        done = parse(file, parser);
        yajl_free(parser);
    } else {
        io_reject(reader, "out of memory");
    }
    free(file);
    return done;
}

bool io_looks_like_json(const io_reader *reader) {
    if (io_has_extension(reader->name, ".geojson") || io_has_extension(reader->name, ".jsonl"))
        return true;
    io_span all = io_trim((io_span){reader->data, reader->data + reader->size});
    if (io_length(all) < 2)
        return false;
    char first = *all.at++, second = *io_trim(all).at;
    return (first == '[' && (second == '[' || second == '{' || second == ']')) ||
           (first == '{' && second == '"');
}
