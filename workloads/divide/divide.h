/* Divide and conquer with border re-triangulation (Funke and Sanders, sections 4 and 6).
 *
 * Median cuts make a complete binary tree of pieces, in heap order from 1. The leaves are
 * triangulated side by side in one mesh, each with its own hull of ghost cells. Then siblings are
 * merged in place, level by level. The borders of a level are divided together, as the subtrees
 * below one level of such a tree, so that they need few cuts to give the loop enough leaves. */
#ifndef SPECGEOM_DIVIDE_DIVIDE_H
#define SPECGEOM_DIVIDE_DIVIDE_H

#include "brio/lanes.h"
#include "divide/border.h"

enum { SG_MAX_LEAVES = 256 };

/* All that differs between the sequential loops and the tasks. */
typedef struct sg_divide_mode {
    size_t (*leaves)(void *context, size_t points); /* a power of two */
    sg_sweeper *sweep;
    void (*find_borders)(void *context, struct border *borders, size_t count);
    void (*for_each)(void *context, size_t count, void (*body)(void *, size_t), void *argument);
    void *context;
    specgeom_parallel parallel;
} sg_divide_mode;

/* Some of the mesh's vertices, in ascending order, which is that of a Hilbert curve. */
typedef struct sg_subset {
    uint32_t *vertices;
    size_t count;
} sg_subset;

typedef struct sg_piece {
    size_t count;     /* of points; if 0, nothing else is set */
    uint32_t witness; /* one of them */
    struct border_box box;
    sg_subset flat; /* all of them, for free(), if they do not span the space */
    uint32_t cell;  /* otherwise, a cell of their triangulation */
} sg_piece;

/* The mode of the marked loops. It keeps the pointer. */
sg_divide_mode sg_sequential_divide(specgeom_parallel *parallel);

static inline size_t sg_longest_axis(const struct border_box *box, size_t dim) {
    size_t axis = 0;
    for (size_t other = 1; other < dim; other++)
        if (box->high[other] - box->low[other] > box->high[axis] - box->low[axis])
            axis = other;
    return axis;
}

/* The order of points along a cut's axis, in which only equal points tie. */
static inline bool sg_precedes(size_t dim, size_t axis, const double *a, const double *b) {
    for (size_t tried = 1; SG_RARELY(a[axis] == b[axis]) && tried < dim; tried++)
        axis = (axis + 1) % dim;
    return a[axis] < b[axis];
}

/* Triangulates each of `count` subsets in new cells of the mesh, and describes it in `wholes`. They
 * have `leaves` leaves in all, and at least one each. Both numbers are powers of two. */
specgeom_status sg_divide(sg_mesh *mesh, const sg_subset *subsets, size_t count, size_t leaves,
                          const sg_divide_mode *mode, const specgeom_options *options,
                          sg_piece *wholes, specgeom_error *error);

/* Triangulates all vertices. */
specgeom_status sg_divide_mesh(sg_mesh *mesh, const sg_divide_mode *mode,
                               const specgeom_options *options, specgeom_error *error);

/* Cuts the subset into `leaves` pieces, which are seen as flat, since they have no cells yet. Their
 * vertices go to `order`, piece after piece, in the order of insertion. False when out of memory.
 */
bool sg_cut_leaves(const sg_mesh *mesh, sg_subset subset, size_t leaves, const sg_divide_mode *mode,
                   sg_piece *pieces, uint32_t *order);

/* Makes each of pieces[first] to pieces[2 * first - 1] from its two children. */
specgeom_status sg_merge_level(sg_mesh *mesh, sg_piece *pieces, size_t first,
                               const sg_divide_mode *mode, specgeom_error *error);

typedef void sg_find_borders_type(void *unused, struct border *borders, size_t count);
DECLARE_LOOPS(sg_find_borders_type, sg_find_borders);

#endif
