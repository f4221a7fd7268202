/* Sorting points along a Hilbert curve. */
#ifndef SPECGEOM_SORT_HILBERT_H
#define SPECGEOM_SORT_HILBERT_H

#include "base/loops.h"

#include <stdbool.h>

/* Writes the indices of the points, which are finite, to `order`. False if memory ran out. */
typedef bool sg_hilbert_sort_type(const specgeom_points *points, uint32_t *order);
DECLARE_LOOPS(sg_hilbert_sort_type, sg_hilbert_sort);

#endif
