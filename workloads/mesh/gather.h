/* Copying points into the order in which an algorithm will read them. */
#ifndef SPECGEOM_MESH_GATHER_H
#define SPECGEOM_MESH_GATHER_H

#include "base/loops.h"

/* Row i of `gathered` becomes point order[i]. */
typedef void sg_gather_points_type(const specgeom_points *points, const uint32_t *order,
                                   double *gathered);
DECLARE_LOOPS(sg_gather_points_type, sg_gather_points);

#endif
