/* What is behind the opaque handle. */
#ifndef SPECGEOM_API_TRIANGULATION_H
#define SPECGEOM_API_TRIANGULATION_H

#include "mesh/mesh.h"

#include <pthread.h>

struct specgeom_triangulation {
    sg_mesh mesh;
    specgeom_options options; /* without the callback */
    bool broken;              /* an insertion failed midway */

    /* For each cell its row among the simplices, or -1. Readers make it on demand, under the lock.
     */
    pthread_mutex_t lock;
    int32_t *rows;
};

/* Fails unless the handle is there and whole. */
specgeom_status sg_check_triangulation(const specgeom_triangulation *triangulation,
                                       specgeom_error *error);

/* Fails unless the points are finite and of the triangulation's dimension. */
specgeom_status sg_check_more_points(const specgeom_triangulation *triangulation,
                                     const specgeom_points *points, specgeom_error *error);

#endif
