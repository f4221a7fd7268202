/* A rank's view of the triangulation (Funke and Sanders, section 5).
 *
 * It is the Delaunay triangulation of the rank's own points and of its halo: points of the ranks
 * that it has merged with, among them every one that is a neighbour of an own point in the end. So
 * after the last merge, the cells with an own vertex are exactly those of the whole triangulation.
 * The other cells only fill the hull. In all of this, a hub (hubs.h) does not count as own. */
#ifndef MPI_VIEW_H
#define MPI_VIEW_H

#include "divide/divide.h"
#include "mpi/points.h"

typedef struct view {
    specgeom_options options;
    sg_mesh mesh;
    size_t own_count;      /* vertices 1 to own_count are its own, and the rest the halo */
    struct border_box box; /* of its own */
    int64_t *rows;         /* each vertex's row in the input */
    size_t row_capacity;
    sg_piece piece; /* the distinct vertices, as the merge sees them */

    bool *is_hub;           /* for each own vertex, and in the end for all; NULL while none is */
    size_t hub_room;        /* how many more own vertices may become hubs */
    int64_t *hub_simplices; /* in rows: its share of the simplices that have only hubs */
    size_t hub_simplex_count;
} view;

/* Takes the rank's own points, which it frees. There are no cells yet. */
view view_create(int dim, point_list *points, const specgeom_options *options);
void view_free(view *own);

/* The base case. Of equal points it keeps the one with the first row. */
void view_triangulate(view *own);

/* Adds to the halo points from beyond a cut, which it frees. */
void view_merge(view *own, point_list *halo);

/* Appends as few of its points as span what all of them do. Returns the dimension of that. */
int view_span(const view *own, point_list *corners);

/* Triangulates points apart from any view, and frees them. Flat ones have no simplices. */
specgeom_indices view_trial(int dim, point_list *points, const specgeom_options *options);

row_point view_point(const view *own, uint32_t vertex);

static inline bool view_owns(const view *own, uint32_t vertex) {
    return vertex != SG_GHOST && vertex <= own->own_count;
}

static inline bool view_is_hub(const view *own, uint32_t vertex) {
    return own->is_hub && own->is_hub[vertex];
}

/* For a failure of the library on one rank, which aborts the job. */
void view_require(specgeom_status status, const specgeom_error *error);

#endif
