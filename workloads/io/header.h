/* What the names in a header say about the columns. */
#ifndef IO_HEADER_H
#define IO_HEADER_H

#include "reader.h"

/* Whether the names are surely a header: they have those that --columns asks for, or the names of
 * coordinates or bounds. */
bool io_names_coordinates(const io_reader *reader, const io_columns *columns);

/* Offers the coordinates that the names show, or else the columns that are `numeric` (all if it is
 * NULL), and selects among them. `columns->names` may be NULL. */
bool io_select_by_header(io_reader *reader, io_columns *columns, const bool *numeric);

/* Takes the next run of letters or of digits off a name, and skips what stands in brackets. A
 * capital after a small letter starts a new one. */
io_span io_next_name_part(io_span *rest);

/* 0, 1 or 2 for a word that means x, y or z; else -1. */
int io_axis_named(io_span word);

/* How many columns have the name, in its own case if any has; *column is one of them. */
int io_find_name(const io_columns *columns, io_span name, int *column);

typedef struct io_name_list {
    char text[320];
} io_name_list;

/* The first names, for a message. */
io_name_list io_list_names(const io_columns *columns);

#endif
