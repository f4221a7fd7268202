/* What the readers of all formats share: messages, the choice of columns, and the growing table.
 *
 * A reader describes its file's columns to io_select(), then passes the numbers of the picked
 * columns to io_add_row(), row by row. */
#ifndef IO_READER_H
#define IO_READER_H

#include "io.h"
#include "text.h"

typedef struct io_reader {
    const char *name;
    const char *data;
    size_t size;
    const struct io_source *source; /* of the data, or NULL */
    const io_read_options *options;
    io_error *error;

    /* Where messages say the reader is: a unit such as "line" and its number, unless that is 0. */
    const char *unit;
    size_t place;

    io_table *table;
    size_t capacity;
    int picks[IO_MAX_COLUMNS]; /* the table's columns, then the height's if that is kept */
    int pick_count;
    bool height_is_optional;
    bool y_either_way; /* of boxes: whether the low of y may stand for its high */
} io_reader;

/* A file's columns, and which of them it offers as coordinates. */
typedef struct io_columns {
    int count;
    const io_span *names; /* or NULL */
    int offered[IO_MAX_COLUMNS];
    int offered_count;
    int usual; /* how many of those are used when no option says */
} io_columns;

/* Fails at the reader's place. */
bool io_reject(io_reader *reader, const char *format, ...) IO_PRINTF(2, 3);
void io_note(const io_reader *reader, const char *format, ...) IO_PRINTF(2, 3);

static inline io_lines io_all_lines(const io_reader *reader) {
    return (io_lines){reader->data, reader->data + reader->size, 0};
}

/* Columns of which the first `usual` are the coordinates. */
io_columns io_leading_columns(int count, int usual);

/* Names the first three columns x, y and z, and selects among `count` of which `usual` are the
 * coordinates. */
bool io_select_leading(io_reader *reader, int count, int usual);

/* Applies the options to the file's columns, and sets `picks`. */
bool io_select(io_reader *reader, const io_columns *columns);

/* Takes the next item off a list such as --columns has; false after the last. */
bool io_next_listed(io_span *list, io_span *item);

/* Makes room for the rows that a header announces, unless `bytes_left` cannot hold them. */
bool io_expect_rows(io_reader *reader, uint64_t rows, size_t row_bytes, size_t bytes_left);

/* Takes one number for each pick, and rejects NaN and infinity. */
bool io_add_row(io_reader *reader, const double *picked);

/* The same for the words of a row. */
bool io_add_words(io_reader *reader, const io_span *words);

/* Says why a field of a picked column is no coordinate. An optional height is dropped instead,
 * which returns true. */
bool io_bad_field(io_reader *reader, int pick, io_span field);

#endif
