/* What the names in a header say about the bounds of boxes. */
#ifndef IO_BOUNDS_H
#define IO_BOUNDS_H

#include "reader.h"

/* Whether the names tell lows from highs. */
bool io_names_bounds(const io_columns *columns);

/* If the names tell lows from highs, offers only those: the lows first, and x before y before z.
 * Fails if they show that the columns as they stand would be misread. */
bool io_offer_bounds(io_reader *reader, io_columns *columns);

/* Puts right the boxes of a table whose y ran from a `top` to a `bottom` or the other way. */
void io_order_y_bounds(io_table *boxes);

#endif
