/* The triangulation that every algorithm builds.
 *
 * Vertices are numbered from 1, in an order of the algorithm's choice. Vertex 0 is the ghost: it
 * closes the hull, so every face has a cell on both sides. Its coordinates are NaN, which sends any
 * filter that meets it to the slow path without a test of its own.
 *
 * A cell is 2 * slots words, aligned so that it lies in one cache line: its vertices, then for each
 * the link to the cell opposite. A link is slots * cell + face. Finite cells are positively
 * oriented, and a ghost cell is if a point beyond its hull facet stands for the ghost. A cell whose
 * first two vertices are both 0 is unused, as all of fresh memory is. */
#ifndef SPECGEOM_MESH_MESH_H
#define SPECGEOM_MESH_MESH_H

#include "base/inline.h"
#include "base/memory.h"
#include "predicates/general.h"

enum { SG_GHOST = 0 };

/* Set in a cavity cell's vertices while one insertion lasts. */
#define SG_MARK 0x80000000U

/* Counts are size_t, so that no store to a cell can alias them and loops load them unchecked. */
typedef struct sg_mesh {
    uint32_t *cells;
    double *coordinates;
    uint32_t *origins; /* each vertex's index among the caller's points */
    uint32_t *twins;   /* for a vertex left out, the equal one that is in; else 0 */
    size_t dim;
    size_t vertex_count;            /* with the ghost */
    size_t cell_count;              /* with the unused ones */
    size_t spare_cell, spare_count; /* a pool's list of unused cells, kept for the next batch */
    size_t duplicate_count;
    size_t memory_limit; /* 0 until one is needed, for the machine's */
    sg_region cell_region, coordinate_region, origin_region, twin_region;
} sg_mesh;

SG_INLINE uint32_t sg_slots(int dim) {
    return dim <= 3 ? 4 : 8;
}

SG_INLINE uint32_t *sg_vertices(const sg_mesh *mesh, int dim, uint32_t cell) {
    return __builtin_assume_aligned(mesh->cells + (size_t)cell * 2 * sg_slots(dim), 32);
}

SG_INLINE uint32_t *sg_links(const sg_mesh *mesh, int dim, uint32_t cell) {
    return sg_vertices(mesh, dim, cell) + sg_slots(dim);
}

SG_INLINE uint32_t sg_link(int dim, uint32_t cell, uint32_t face) {
    return cell * sg_slots(dim) + face;
}

SG_INLINE uint32_t sg_link_cell(int dim, uint32_t link) {
    return link >> (dim <= 3 ? 2 : 3);
}

SG_INLINE uint32_t sg_link_face(int dim, uint32_t link) {
    return link & (sg_slots(dim) - 1);
}

/* The vertex opposite the face that a link leads through. */
SG_INLINE uint32_t *sg_apex(const sg_mesh *mesh, int dim, uint32_t link) {
    return mesh->cells + ((size_t)link + (link & -sg_slots(dim)));
}

/* The link that leads back through the same face. */
SG_INLINE uint32_t *sg_back_link(const sg_mesh *mesh, int dim, uint32_t link) {
    return sg_apex(mesh, dim, link) + sg_slots(dim);
}

SG_INLINE const double *sg_point(const sg_mesh *mesh, int dim, uint32_t vertex) {
    return mesh->coordinates + (size_t)vertex * dim;
}

SG_INLINE bool sg_is_unused(const uint32_t *vertices) {
    return !(vertices[0] | vertices[1]);
}

/* In use and without the ghost: a simplex of the result. */
SG_INLINE bool sg_is_finite(int dim, const uint32_t *vertices) {
    bool finite = true;
#pragma GCC unroll 4
    for (int i = 0; i <= dim; i++)
        finite &= vertices[i] != SG_GHOST;
    return finite;
}

/* Makes room for `count` more vertices and counts them in. The caller fills in their origins, as
 * indices among `points`, and then calls sg_mesh_load_vertices(). A mesh starts out zeroed but for
 * dim and memory_limit. */
specgeom_status sg_mesh_add_vertices(sg_mesh *mesh, size_t count, specgeom_error *error);
void sg_mesh_load_vertices(sg_mesh *mesh, const specgeom_points *points);

/* Appends `count` unused cells, which may move mesh->cells. */
specgeom_status sg_mesh_add_cells(sg_mesh *mesh, size_t count, specgeom_error *error);

/* The dimension that the vertices span, and one more than that many of them which span it. */
int sg_mesh_span(const sg_mesh *mesh, const uint32_t *order, uint32_t corners[]);

/* Builds the first simplex and its ghosts as cells 0 to dim + 1, from the earliest vertices in
 * `order` (NULL: 1, 2, ...) that span the space. Inserting one of them again does nothing. */
specgeom_status sg_mesh_seed(sg_mesh *mesh, const uint32_t *order, specgeom_error *error);

/* Counts the duplicates among the vertices from `first` on, and lets the vertex that is in the mesh
 * stand for the earliest of its equals. */
void sg_mesh_settle_twins(sg_mesh *mesh, size_t first);

/* A cell in use near the point, from a sample of the cells. */
uint32_t sg_mesh_jump(const sg_mesh *mesh, const double *point);

void sg_mesh_free(sg_mesh *mesh);

#endif
