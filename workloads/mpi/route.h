/* Which of a rank's own points each rank beyond a cut needs.
 *
 * If p and q are neighbours in the end, then q conflicts with a cell of p in any triangulation that
 * has p and lacks q. So a rank can need p only if its box is in reach of one of p's cells. */
#ifndef MPI_ROUTE_H
#define MPI_ROUTE_H

#include "mpi/view.h"

typedef struct route {
    size_t first, count; /* places in `vertices` */
} route;

typedef struct routes {
    uint32_t *vertices;
    size_t count, capacity;
    route border; /* all of the border's own vertices */
    route *to;    /* for each rank */
} routes;

/* `boxes` has the box of each of the `ranks`. */
routes routes_find(const view *own, const struct border_box *boxes, int ranks);
void routes_free(routes *found);

#endif
