/* Finding a point in a mesh of any dimension, and the cells that conflict with it. */
#ifndef SPECGEOM_MESH_WALK_H
#define SPECGEOM_MESH_WALK_H

#include "mesh/mesh.h"
#include "predicates/predicates.h"

/* Lets a hand-parallel caller lock what a kernel is about to touch. Sequential code passes NULL,
 * which compiles to nothing.
 *
 * A kernel reads no cell but its starting one before asking for the link that leads there, and
 * writes only cells that it was granted with `claim`, the links into them, and cells from its pool.
 * If a request is refused it leaves the mesh as it was. It releases nothing. Vertices of held cells
 * may carry SG_MARK, and a cell may be asked for more than once. */
typedef struct sg_policy {
    bool (*step)(void *context, uint32_t face);  /* a walk leaves its cell; read the link after */
    bool (*hold)(void *context, uint32_t link);  /* a cell in or next to the cavity */
    bool (*claim)(void *context, uint32_t cell); /* a held or starting cell joins the cavity */
    void *context;
} sg_policy;

#define SG_REFUSED UINT32_MAX

/* Looks up a cell's points, and returns the place of its ghost, or -1. */
SG_INLINE int sg_corners(const sg_mesh *mesh, int dim, uint32_t cell, const double *corners[]) {
    const uint32_t *vertices = sg_vertices(mesh, dim, cell);
    int ghost = -1;
    for (int i = 0; i <= dim; i++) {
        uint32_t vertex = vertices[i] & ~SG_MARK;
        corners[i] = sg_point(mesh, dim, vertex);
        ghost = vertex == SG_GHOST ? i : ghost;
    }
    return ghost;
}

/* Walks from a cell in use to a finite cell that contains the point, or to a ghost cell whose hull
 * facet it is strictly beyond. Any such walk ends in a Delaunay triangulation. */
SG_INLINE uint32_t sg_walk(const sg_mesh *mesh, int dim, uint32_t cell, const double *point,
                           const sg_policy *policy) {
    for (int entry = -1;;) {
        const double *corners[SG_MAX_CORNERS];
        int face = sg_corners(mesh, dim, cell, corners);
        if (face >= 0) {
            if (entry >= 0 || sg_side(dim, corners, face, point) > 0)
                return cell;
        } else {
            for (face = 0; face == entry || sg_side(dim, corners, face, point) >= 0; face++)
                if (face == dim)
                    return cell;
        }
        if (policy && !policy->step(policy->context, (uint32_t)face))
            return SG_REFUSED;
        uint32_t link = sg_links(mesh, dim, cell)[face];
        cell = sg_link_cell(dim, link);
        entry = (int)sg_link_face(dim, link);
    }
}

/* The cell's vertex that equals the point, or SG_GHOST. */
SG_INLINE uint32_t sg_equal_vertex(const sg_mesh *mesh, int dim, uint32_t cell,
                                   const double *point) {
    const uint32_t *vertices = sg_vertices(mesh, dim, cell);
    for (int i = 0; i <= dim; i++)
        if (sg_equal_points(dim, sg_point(mesh, dim, vertices[i]), point))
            return vertices[i];
    return SG_GHOST;
}

typedef enum sg_verdict { SG_CLEAR, SG_CONFLICT, SG_UNDECIDED /* the policy refused */ } sg_verdict;

/* Must the cell go when the point, which is no vertex yet, comes in? A ghost cell must if the point
 * is beyond its hull facet; or in the facet's hyperplane, and in conflict with the cell behind. */
SG_INLINE sg_verdict sg_conflict(const sg_mesh *mesh, int dim, uint32_t cell, const double *point,
                                 const sg_policy *policy) {
    const double *corners[SG_MAX_CORNERS];
    int ghost = sg_corners(mesh, dim, cell, corners);
    if (ghost >= 0) {
        int side = sg_side(dim, corners, ghost, point);
        if (side)
            return side > 0 ? SG_CONFLICT : SG_CLEAR;
        if (dim == 2) { /* needs no other cell, so it also holds between edge flips */
            bool after_one = sg_lexicographically_less(2, corners[(ghost + 1) % 3], point);
            bool after_other = sg_lexicographically_less(2, corners[(ghost + 2) % 3], point);
            return after_one != after_other ? SG_CONFLICT : SG_CLEAR;
        }
        uint32_t behind = sg_links(mesh, dim, cell)[ghost];
        if (policy && !policy->hold(policy->context, behind))
            return SG_UNDECIDED;
        sg_corners(mesh, dim, sg_link_cell(dim, behind), corners);
    }
    return sg_sphere(dim, corners, point, SG_BREAK_TIES) > 0 ? SG_CONFLICT : SG_CLEAR;
}

#endif
