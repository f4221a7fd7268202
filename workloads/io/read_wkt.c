/* A table whose geometry is one column of well-known text, such as POINT (1.5 2.5). QGIS, GDAL,
 * GeoPandas and PostGIS export layers so. */
#include "formats.h"
#include "header.h"
#include "records.h"

enum { SAMPLE = 16 };

typedef struct geometry {
    io_span kind;    /* POINT, POLYGON, ... */
    io_span axes;    /* Z, M, ZM or empty */
    io_span numbers; /* between the outer brackets */
} geometry;

static io_span take_letters(io_span *rest) {
    *rest = io_trim(*rest);
    io_span word = {rest->at, rest->at};
    while (word.end < rest->end && io_is_letter(*word.end))
        word.end++;
    rest->at = word.end;
    return word;
}

static bool parse_geometry(io_span field, geometry *parsed) {
    const char *prefix = memchr(field.at, ';', io_length(field));
    if (prefix && io_starts_with(field, "SRID="))
        field.at = prefix + 1;
    parsed->kind = take_letters(&field);
    parsed->axes = take_letters(&field);
    field = io_trim(field);
    if (io_length(field) < 2 || *field.at != '(' || field.end[-1] != ')')
        return false;
    parsed->numbers = (io_span){field.at + 1, field.end - 1};
    return (io_length(parsed->axes) == 0 || io_is_one_of(parsed->axes, "z m zm")) &&
           io_is_one_of(parsed->kind, "point pointm multipoint linestring multilinestring polygon "
                                      "multipolygon geometrycollection");
}

/* "Point (3)" is a label. */
static int find_geometry(const io_records *records) {
    geometry parsed;
    for (int i = 0; i < records->filled; i++)
        if (parse_geometry(records->fields[i], &parsed) &&
            io_split_words(parsed.numbers, NULL, 0) > 1)
            return i;
    return -1;
}

static bool names_geometry(const io_records *records) {
    for (int i = 0; i < records->filled; i++)
        if (io_is_one_of(records->fields[i], "wkt wkt_geom geom geometry the_geom st_astext"))
            return true;
    return false;
}

/* Sets the delimiter, and leaves the records at the first row of data. Returns the geometry's
 * column, or -1 if there is none or the header names coordinates of its own. */
static int find_table(const io_reader *reader, io_records *records) {
    for (const char *delimiter = ",\t;|"; *delimiter; delimiter++) {
        records->delimiter = *delimiter;
        records->lines = io_all_lines(reader);
        io_lines data = records->lines;
        for (int row = 0; row < SAMPLE && io_next_record(records); row++) {
            int column = find_geometry(records);
            if (column >= 0) {
                records->lines = data;
                return column;
            }
            io_columns names = {.count = records->filled, .names = records->fields};
            if (!reader->options->format && io_names_coordinates(reader, &names))
                return -1;
            if (row == 0 || names_geometry(records))
                data = records->lines;
        }
    }
    return -1;
}

bool io_looks_like_wkt(const io_reader *reader) {
    io_records records;
    if (reader->options->columns)
        return false;
    bool found = io_records_init(&records) && find_table(reader, &records) >= 0;
    io_records_free(&records);
    return found;
}

static bool read_rows(io_reader *reader, io_records *records, int column) {
    int width = 0;
    while (io_next_record(records)) {
        reader->place = records->line;
        io_span field = column < records->count ? records->fields[column] : io_span_of("");
        geometry point;
        if (!parse_geometry(field, &point))
            return io_reject(reader,
                             "expected a point such as POINT (1.5 2.5) in column %d, but "
                             "found '%s'",
                             column + 1, io_quote(field).text);
        if (!io_is_one_of(point.kind, "point pointm"))
            return io_reject(reader,
                             "a %s is not one point; save the layer as GeoJSON to read "
                             "every position",
                             io_quote(point.kind).text);
        io_span words[4];
        int count = io_split_words(point.numbers, words, 4);
        bool measured =
            count == 4 || io_is_word(point.axes, "m") || io_is_word(point.kind, "pointm");
        int dim = count - measured;
        if (dim < 2 || dim > 3 || (width && dim != width))
            return io_reject(reader, "ragged row: the point has %d coordinate%s instead of %d", dim,
                             dim == 1 ? "" : "s",
                             width     ? width
                             : dim < 2 ? 2
                                       : 3);
        if ((!width && !io_select_leading(reader, dim, dim)) || !io_add_words(reader, words))
            return false;
        width = dim;
    }
    reader->place = records->line;
    return !records->problem || io_reject(reader, "%s", records->problem);
}

bool io_read_wkt(io_reader *reader) {
    io_records records;
    bool done = io_records_init(&records) || io_reject(reader, "out of memory");
    int column = done ? find_table(reader, &records) : -1;
    if (done)
        done = column >= 0 ? read_rows(reader, &records, column)
                           : io_reject(reader, "no column has points such as POINT (1.5 2.5)");
    io_records_free(&records);
    return done;
}
