/* Finds, from its first records, how a delimited text is laid out. */
#ifndef IO_LAYOUT_H
#define IO_LAYOUT_H

#include "reader.h"
#include "records.h"

typedef struct io_layout {
    io_lines data;    /* before the first data row */
    int width;        /* fields in a row; further ones must be empty */
    int least_width;  /* `width` without the empty fields at the end */
    size_t reference; /* the line that shows the width */

    uint64_t announced; /* rows, by a count line */
    size_t count_line;  /* or 0 */

    size_t header_line; /* or 0 */
    io_span names[IO_MAX_FIELDS];
    char *name_store;

    /* What the first rows have in each column: */
    bool numeric[IO_MAX_FIELDS];
    bool used[IO_MAX_FIELDS];
    bool named_rows;    /* the first is quoted, and some others are not */
    bool numbered_rows; /* the first counts from 0 or 1 */
    bool fractions;     /* in any column */
} io_layout;

/* `layout` starts as zeros. Sets the delimiter of `records`. The caller frees `name_store`. */
bool io_find_layout(io_reader *reader, io_records *records, io_layout *layout);

/* Whether the record is 0, 1, 2, ... from field `first` on. pandas so heads a frame that has no
 * names, after an empty field if it writes the index. */
bool io_numbers_columns(const io_records *records, int first);

#endif
