/* The predicates in any dimension up to 6, for any finite doubles. predicates.h has their meaning,
 * and the faster ways for 2D and 3D. */
#ifndef SPECGEOM_PREDICATES_GENERAL_H
#define SPECGEOM_PREDICATES_GENERAL_H

#include "specgeom.h"

#include <stdbool.h>

enum { SG_MAX_DIM = SPECGEOM_MAX_DELAUNAY_DIM, SG_MAX_CORNERS = SG_MAX_DIM + 1 };

/* What to do about a point exactly on a sphere. */
typedef enum sg_ties { SG_KEEP_TIES, SG_BREAK_TIES } sg_ties;

__attribute__((pure)) int sg_general_orient(int dim, const double *const corners[]);
__attribute__((pure)) int sg_general_sphere(int dim, const double *const corners[],
                                            const double *point, sg_ties ties);

static inline bool sg_lexicographically_less(int dim, const double *a, const double *b) {
    int axis = 0;
    while (axis < dim - 1 && a[axis] == b[axis])
        axis++;
    return a[axis] < b[axis];
}

#endif
