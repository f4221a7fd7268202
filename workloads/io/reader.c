#include "reader.h"
#include "source.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* With a sink, all later rows pass through one more place in the table. */
enum { KEPT_ROWS = 2, ROWS_BETWEEN_SHEDS = 1 << 14 };

bool io_reject(io_reader *reader, const char *format, ...) {
    io_error cause;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause.message, sizeof cause.message, format, arguments);
    va_end(arguments);
    if (reader->place == 0)
        return io_fail(reader->error, "%s: %s", reader->name, cause.message);
    return io_fail(reader->error, "%s: %s %zu: %s", reader->name, reader->unit, reader->place,
                   cause.message);
}

void io_note(const io_reader *reader, const char *format, ...) {
    if (!reader->options->note)
        return;
    io_error text, note;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text.message, sizeof text.message, format, arguments);
    va_end(arguments);
    io_fail(&note, "%s: %s", reader->name, text.message);
    reader->options->note(note.message);
}

void io_table_free(io_table *table) {
    free(table->values);
    free(table->heights);
    *table = (io_table){0};
}

static bool resize(double **array, size_t count) {
    double *resized = realloc(*array, count * sizeof(double));
    if (!resized)
        return false;
    io_advise_large(resized, count * sizeof(double));
    *array = resized;
    return true;
}

static size_t most_rows(const io_reader *reader) {
    size_t fit = io_memory_limit() / sizeof(double) / (size_t)reader->pick_count;
    return fit < IO_MAX_ROWS ? fit : IO_MAX_ROWS;
}

static bool reserve(io_reader *reader, uint64_t rows) {
    io_table *table = reader->table;
    rows = reader->options->sink ? KEPT_ROWS + 1 : rows;
    if (rows <= reader->capacity)
        return true;
    if (rows > most_rows(reader))
        return io_reject(reader, "more rows than the limit of %zu%s", most_rows(reader),
                         rows > IO_MAX_ROWS ? "" : ", which fill half of this machine's memory");
    if (!resize(&table->values, rows * (size_t)table->columns) ||
        (reader->pick_count > table->columns && !resize(&table->heights, rows)))
        return io_reject(reader, "out of memory for %" PRIu64 " rows", rows);
    reader->capacity = rows;
    return true;
}

static bool grow(io_reader *reader) {
    size_t rows = reader->capacity, most = most_rows(reader), doubled = 2 * rows + 256;
    return reserve(reader, doubled < most ? doubled : rows < most ? most : rows + 1);
}

bool io_expect_rows(io_reader *reader, uint64_t rows, size_t row_bytes, size_t bytes_left) {
    if (rows > bytes_left / row_bytes)
        return io_reject(reader,
                         "the header announces %" PRIu64 " rows, but the file has room for only "
                         "%zu: it is truncated, or the count is wrong",
                         rows, bytes_left / row_bytes);
    return reserve(reader, rows);
}

static bool drop_heights(io_reader *reader, int pick) {
    if (pick < reader->table->columns || !reader->height_is_optional)
        return false;
    io_note(reader, "%s %zu has no height in column %d, so no heights are kept", reader->unit,
            reader->place, reader->picks[pick] + 1);
    free(reader->table->heights);
    reader->table->heights = NULL;
    reader->pick_count--;
    return true;
}

static bool reject_unbounded(io_reader *reader, int pick, double value) {
    return io_reject(reader, "column %d is %s, not a finite number", reader->picks[pick] + 1,
                     isnan(value) ? "NaN" : "infinity");
}

bool io_bad_field(io_reader *reader, int pick, io_span field) {
    int column = reader->picks[pick] + 1;
    const char *what = reader->options->content == IO_INDICES ? "index" : "coordinate";
    if (drop_heights(reader, pick))
        return true;
    if (io_length(field) == 0)
        return io_reject(reader, "missing %s in column %d", what, column);
    io_span bare = {field.at + (*field.at == '-' || *field.at == '+'), field.end};
    if (io_is_one_of(bare, "inf infinity"))
        return reject_unbounded(reader, pick, INFINITY);
    if (io_is_one_of(bare, "nan nan(ind)"))
        return reject_unbounded(reader, pick, NAN);
    if (io_is_missing_mark(field))
        return io_reject(reader, "missing %s in column %d: '%s'", what, column,
                         io_quote(field).text);
    return io_reject(reader, "'%s' in column %d is not a number", io_quote(field).text, column);
}

bool io_add_row(io_reader *reader, const double *picked) {
    io_table *table = reader->table;
    const io_read_options *options = reader->options;
    size_t place = options->sink && table->rows > KEPT_ROWS ? KEPT_ROWS : table->rows;
    if (place == reader->capacity && !grow(reader))
        return false;
    bool whole = options->content == IO_INDICES;
    double *row = table->values + place * (size_t)table->columns;
    for (int i = 0; i < reader->pick_count; i++) {
        double value = picked[i];
        if (!isfinite(value)) {
            if (drop_heights(reader, i))
                break;
            return reject_unbounded(reader, i, value);
        }
        if (whole && (fabs(value) > 0x1p53 || value != (double)(int64_t)value))
            return io_reject(reader, "%g in column %d is not an index", value,
                             reader->picks[i] + 1);
        *(i < table->columns ? &row[i] : &table->heights[place]) = value;
    }
    if (options->sink)
        options->sink(options->sink_context, table->rows, row, table->columns);
    if (++table->rows % ROWS_BETWEEN_SHEDS == 0)
        io_source_shed(reader->source);
    return true;
}

bool io_add_words(io_reader *reader, const io_span *words) {
    double picked[IO_MAX_COLUMNS];
    for (int i = 0; i < reader->pick_count; i++) {
        io_span word = words[reader->picks[i]];
        if (!io_parse_double(word.at, word.end, &picked[i]) && !io_bad_field(reader, i, word))
            return false;
    }
    return io_add_row(reader, picked);
}
