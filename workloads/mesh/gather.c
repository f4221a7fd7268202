#include "mesh/gather.h"

#include "base/inline.h"

SG_INLINE void gather(size_t dim, size_t count, const double *restrict points,
                      const uint32_t *restrict order, double *restrict gathered) {
    for (size_t i = 0; i < count; i++)
        for (size_t axis = 0; axis < dim; axis++)
            gathered[i * dim + axis] = points[order[i] * dim + axis];
}

void LOOPS(sg_gather_points)(const specgeom_points *points, const uint32_t *order,
                             double *gathered) {
    if (points->dim == 2)
        gather(2, points->count, points->coordinates, order, gathered);
    else if (points->dim == 3)
        gather(3, points->count, points->coordinates, order, gathered);
    else
        gather(points->dim, points->count, points->coordinates, order, gathered);
}
