/* What the entry points of sorting, kd-trees and box intersection share. */
#ifndef SPECGEOM_API_SEARCH_H
#define SPECGEOM_API_SEARCH_H

#include "base/pairs.h"
#include "parallel/tasks.h"

/* sg_read_options(), and a check that the parallel mode is one that `what` has. */
specgeom_status sg_read_search_options(const specgeom_options *given, const char *what,
                                       specgeom_options *options, specgeom_error *error);

/* Checks that the boxes can be indexed and that none is upside down. `name` is one of them in a
 * message, such as "query". */
specgeom_status sg_check_boxes(const specgeom_boxes *boxes, const char *name,
                               specgeom_error *error);

/* The bytes that a result may take. */
size_t sg_result_limit(const specgeom_options *options);

/* sg_pair_parts_join(), with a message if it fails. */
specgeom_status sg_join_pairs(struct pair_parts *parts, void (*find)(void *, size_t), void *context,
                              specgeom_indices *result, specgeom_error *error);

#endif
