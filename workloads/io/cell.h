/* Numbers as spreadsheets write them: with a decimal comma, or with marks between thousands. */
#ifndef IO_CELL_H
#define IO_CELL_H

#include "text.h"

/* Reads a field whose decimal mark is '.' or ','. The other of the two, or an apostrophe, may
 * stand between groups of exactly three digits. A # comment may follow. */
bool io_parse_cell(io_span field, char decimal, double *value);

static inline bool io_is_numeric_cell(io_span field) {
    double value;
    return io_parse_cell(field, '.', &value) || io_parse_cell(field, ',', &value);
}

#endif
