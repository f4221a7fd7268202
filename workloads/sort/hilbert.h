/* Sorting points along a Hilbert curve. */
#ifndef SPECGEOM_SORT_HILBERT_H
#define SPECGEOM_SORT_HILBERT_H

#include "base/loops.h"

#include <stdbool.h>

/* Writes the indices of the points to `order`. False if memory ran out, or a coordinate is not
 * finite. */
typedef bool sg_hilbert_sort_type(const specgeom_points *points, uint32_t *order);
DECLARE_LOOPS(sg_hilbert_sort_type, sg_hilbert_sort);
bool sg_hilbert_sort_tasks(const specgeom_points *points, int threads, uint32_t *order);

/* Every hand-parallel mode sorts with tasks. */
static inline bool sg_hilbert_sort(const specgeom_points *points, const specgeom_options *options,
                                   uint32_t *order) {
    if (options->parallel == SPECGEOM_SPECULATIVE || options->parallel == SPECGEOM_NONE)
        return PICK_LOOPS(sg_hilbert_sort, options->parallel)(points, order);
    return sg_hilbert_sort_tasks(points, specgeom_threads(options), order);
}

#endif
