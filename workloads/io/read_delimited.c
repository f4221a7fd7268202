/* The data rows of delimited text. */
#include "cell.h"
#include "formats.h"
#include "header.h"
#include "layout.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct delimited {
    io_reader *reader;
    io_records records;
    io_layout layout;
    char decimal;    /* 0 while every number has been a plain one */
    int empty_count; /* columns passed over because the first rows have nothing in them */
    int empty[IO_MAX_COLUMNS];
} delimited;

/* A number that shows something about the decimal mark. */
typedef struct witness {
    size_t line;
    io_excerpt text;
} witness;

static bool choose_decimal(delimited *file, witness point, witness comma, witness either) {
    io_reader *reader = file->reader;
    file->decimal = comma.line ? ',' : '.';
    if (point.line && comma.line) {
        reader->place = point.line > comma.line ? point.line : comma.line;
        return io_reject(reader,
                         "mixed decimal marks: '%s' on line %zu has a point, and '%s' on line %zu "
                         "a comma",
                         point.text.text, point.line, comma.text.text, comma.line);
    }
    if (point.line || comma.line || !either.line)
        return true;
    if (file->records.delimiter == ';') {
        file->decimal = ',';
        io_note(reader, "reading '%s' with a decimal comma; --decimal point overrides that",
                either.text.text);
        return true;
    }
    reader->place = either.line;
    return io_reject(reader,
                     "'%s' is ambiguous: the comma may be a decimal mark or stand between "
                     "thousands; say which with --decimal comma or --decimal point",
                     either.text.text);
}

/* 1,234 and 1.234 can be read in two ways, so all the coordinates are asked. One of those forms
 * counts as thousands only in a file that has a number with both marks, such as 1.234,5. */
static bool find_decimal(delimited *file) {
    io_reader *reader = file->reader;
    io_records *records = &file->records;
    witness sure[2] = {{0}}, unsure[2] = {{0}}; /* for the point and the comma */
    bool grouped = false;
    for (records->lines = file->layout.data; io_next_record(records);) {
        for (int i = 0; i < reader->pick_count && reader->picks[i] < records->count; i++) {
            io_span field = records->fields[reader->picks[i]];
            bool has_point = memchr(field.at, '.', io_length(field));
            bool has_comma = memchr(field.at, ',', io_length(field));
            if (has_point == has_comma ? !has_point : sure[has_comma].line)
                continue;
            double value;
            bool as_point = io_parse_cell(field, '.', &value);
            bool as_comma = io_parse_cell(field, ',', &value);
            if (!(as_point || as_comma) || memchr(field.at, '#', io_length(field)))
                continue;
            witness *seen = as_point && as_comma ? &unsure[has_comma] : &sure[as_comma];
            if (!seen->line)
                *seen = (witness){records->line, io_quote(field)};
            grouped |= as_point != as_comma && (as_point ? has_comma : has_point);
        }
    }
    for (int mark = 0; mark < 2 && !grouped; mark++)
        if (!sure[mark].line && (sure[!mark].line || unsure[!mark].line))
            sure[mark] = unsure[mark];
    return choose_decimal(file, sure[0], sure[1], unsure[1]);
}

static bool has_right_width(const delimited *file) {
    const io_records *records = &file->records;
    return records->filled <= file->layout.width && records->count >= file->layout.least_width;
}

static bool check_shape(delimited *file) {
    const io_records *records = &file->records;
    const io_layout *layout = &file->layout;
    if (!has_right_width(file))
        return io_reject(file->reader, "ragged row: it has %d field%s, but %s %zu has %d",
                         records->count, records->count == 1 ? "" : "s",
                         layout->header_line ? "the header on line" : "line", layout->reference,
                         layout->width);
    for (int i = 0; i < file->empty_count; i++)
        if (file->empty[i] < records->filled && io_is_numeric_cell(records->fields[file->empty[i]]))
            return io_reject(file->reader,
                             "column %d has a number here, but is missing in the first rows; "
                             "choose the coordinates with --columns",
                             file->empty[i] + 1);
    return true;
}

static io_span picked_field(const delimited *file, int pick) {
    int column = file->reader->picks[pick];
    return column < file->records.count ? file->records.fields[column] : io_span_of("");
}

/* Where the first column has labels, "#7,1.5,2.5" may be a row or one that was commented out. */
static bool check_hash_line(delimited *file) {
    if (!has_right_width(file))
        return true;
    for (int i = 0; i < file->reader->table->columns; i++)
        if (!io_is_numeric_cell(picked_field(file, i)))
            return true;
    return io_reject(file->reader,
                     "ambiguous: the line starts with # but has coordinates; quote '%s' if it is "
                     "a row, or put a blank after the # if it is a comment",
                     io_quote(file->records.fields[0]).text);
}

static bool check_last_row(delimited *file, io_lines before) {
    io_records *records = &file->records;
    records->lines = before;
    if (io_next_record(records) && io_is_one_of(records->fields[0], "total totals total: sum")) {
        file->reader->place = records->line;
        return io_reject(file->reader, "the last row holds totals, not a point; remove it");
    }
    return true;
}

static bool read_rows(delimited *file) {
    io_reader *reader = file->reader;
    io_records *records = &file->records;
    io_lines last = file->layout.data;
    records->lines = last;
    reader->table->rows = 0;
    for (io_lines before = last; io_next_record(records); before = records->lines) {
        reader->place = records->line;
        if (records->keep_hashes && *records->text.at == '#') {
            if (!check_hash_line(file))
                return false;
            continue;
        }
        if (!check_shape(file))
            return false;
        double picked[IO_MAX_COLUMNS];
        for (int i = 0; i < reader->pick_count; i++) {
            io_span field = picked_field(file, i);
            if (file->decimal ? io_parse_cell(field, file->decimal, &picked[i])
                              : io_parse_double(field.at, field.end, &picked[i]))
                continue;
            if (!file->decimal && io_is_numeric_cell(field))
                return find_decimal(file) && read_rows(file);
            if (!io_bad_field(reader, i, field))
                return false;
        }
        if (!io_add_row(reader, picked))
            return false;
        last = before;
    }
    if (records->problem) {
        reader->place = records->line;
        return io_reject(reader, "%s", records->problem);
    }
    return check_last_row(file, last);
}

static bool select_columns(delimited *file) {
    io_reader *reader = file->reader;
    const io_layout *layout = &file->layout;
    io_columns columns = {.count = layout->least_width,
                          .names = layout->header_line ? layout->names : NULL};
    bool sure =
        reader->options->columns || (columns.names && io_names_coordinates(reader, &columns));
    reader->place = layout->header_line;
    if (!io_select_by_header(reader, &columns, layout->numeric))
        return false;

    bool labelled = layout->header_line && file->records.delimiter != IO_BLANKS;
    for (int i = 0; i < reader->pick_count; i++)
        labelled &= reader->picks[i] != 0;
    file->records.keep_hashes = labelled && !layout->numeric[0];

    int dim = reader->table->columns, most = reader->options->dim ? reader->options->dim : 3;
    int end = dim < most ? layout->width : reader->picks[dim - 1];
    for (int i = 0; !sure && i < end && file->empty_count < IO_MAX_COLUMNS; i++)
        if (!layout->used[i])
            file->empty[file->empty_count++] = i;
    return true;
}

static bool check_count(delimited *file) {
    io_reader *reader = file->reader;
    const io_layout *layout = &file->layout;
    const io_table *table = reader->table;
    reader->place = layout->count_line;
    if (layout->count_line && layout->announced != table->rows)
        return io_reject(reader, "the count is %" PRIu64 ", but %zu rows follow%s",
                         layout->announced, table->rows,
                         layout->announced > table->rows ? ": is the file truncated?" : "");
    return true;
}

/* The dimension, 2, and the count, in either order. */
static bool counts_the_others(const io_records *records, uint64_t others) {
    uint64_t a, b;
    return records->filled == 2 && io_is_count(records->fields[0], &a) &&
           io_is_count(records->fields[1], &b) &&
           ((a == 2 && b == others) || (a == others && b == 2));
}

/* With no header, the first row or the first column may look like data and be none. */
static void note_doubts(delimited *file) {
    enum { FEWEST_ROWS = 4, HAND_TYPED_ROWS = 16 };
    const io_reader *reader = file->reader;
    const io_layout *layout = &file->layout;
    io_records *records = &file->records;
    size_t rows = reader->table->rows;
    records->lines = layout->data;
    if (layout->header_line || rows < FEWEST_ROWS || reader->options->content == IO_INDICES ||
        !io_next_record(records))
        return;
    bool unusual = layout->fractions || rows > HAND_TYPED_ROWS;
    if (!layout->count_line && ((layout->fractions && io_numbers_columns(records, 0)) ||
                                (unusual && counts_the_others(records, rows - 1))))
        io_note(reader, "line %zu is read as a %s; if it is a header, start it with #",
                records->line, reader->options->content == IO_BOXES ? "box" : "point");
    if (unusual && layout->numbered_rows && layout->least_width > 2 && reader->picks[0] == 0 &&
        !reader->options->columns)
        io_note(reader, "column 1 counts the rows, and is read as x; if it is no coordinate, "
                        "choose the others with --columns");
}

bool io_read_delimited(io_reader *reader) {
    delimited *file = calloc(1, sizeof *file);
    if (!file)
        return io_reject(reader, "out of memory");
    file->reader = reader;
    file->decimal = reader->options->decimal;
    bool done = (io_records_init(&file->records) || io_reject(reader, "out of memory")) &&
                io_find_layout(reader, &file->records, &file->layout) && select_columns(file) &&
                read_rows(file) && check_count(file);
    if (done)
        note_doubts(file);
    io_records_free(&file->records);
    free(file->layout.name_store);
    free(file);
    return done;
}
