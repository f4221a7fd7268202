/* Inserting a vertex in 2D by splitting a triangle and flipping edges. */
#ifndef SPECGEOM_JUMP_WALK_FLIPS_H
#define SPECGEOM_JUMP_WALK_FLIPS_H

#include "mesh/walk.h"

/* Anchors are the vertices 1 to `count`. Once one is in, homes[anchor] is a triangle that has it.
 */
typedef struct sg_anchors {
    uint32_t *homes;
    size_t count;
} sg_anchors;

/* Makes `cell` the triangle (vertex, from, to) of the fan around the new vertex. */
SG_INLINE void sg_set_fan_triangle(const sg_mesh *mesh, const sg_anchors *anchors, uint32_t cell,
                                   const uint32_t corners[3], const uint32_t links[3]) {
    for (uint32_t i = 0; i < 3; i++) {
        sg_vertices(mesh, 2, cell)[i] = corners[i];
        sg_links(mesh, 2, cell)[i] = links[i];
        *sg_back_link(mesh, 2, links[i]) = sg_link(2, cell, i);
    }
    for (int i = 1; i < 3; i++)
        if (corners[i] != SG_GHOST && corners[i] <= anchors->count)
            anchors->homes[corners[i]] = cell;
}

/* Replaces the cell with three triangles, two of them `spare` and the one after it. A vertex on an
 * edge makes one of them flat, but then the cell beyond conflicts, and the first flip mends that.
 */
SG_INLINE void sg_split(const sg_mesh *mesh, const sg_anchors *anchors, uint32_t cell,
                        uint32_t spare, uint32_t vertex) {
    const uint32_t *old = sg_vertices(mesh, 2, cell), fan[3] = {cell, spare, spare + 1};
    const uint32_t corners[3] = {old[0], old[1], old[2]}, outwards[3] = {old[4], old[5], old[6]};
    for (int i = 0; i < 3; i++) {
        int next = (i + 1) % 3, previous = (i + 2) % 3;
        sg_set_fan_triangle(
            mesh, anchors, fan[i], (uint32_t[]){vertex, corners[next], corners[previous]},
            (uint32_t[]){outwards[i], sg_link(2, fan[next], 2), sg_link(2, fan[previous], 1)});
    }
}

/* Flips the fan triangle's outer edge. It keeps its first spoke, and its neighbour follows it. */
SG_INLINE void sg_flip(const sg_mesh *mesh, const sg_anchors *anchors, uint32_t cell) {
    const uint32_t *own = sg_vertices(mesh, 2, cell), *links = sg_links(mesh, 2, cell);
    uint32_t other = sg_link_cell(2, links[0]), face = sg_link_face(2, links[0]);
    uint32_t vertex = own[0], from = own[1], to = own[2], apex = *sg_apex(mesh, 2, links[0]);
    uint32_t next = links[1], previous = links[2];
    uint32_t left = sg_links(mesh, 2, other)[(face + 1) % 3];
    uint32_t right = sg_links(mesh, 2, other)[(face + 2) % 3];
    sg_set_fan_triangle(mesh, anchors, cell, (uint32_t[]){vertex, from, apex},
                        (uint32_t[]){left, sg_link(2, other, 2), previous});
    sg_set_fan_triangle(mesh, anchors, other, (uint32_t[]){vertex, apex, to},
                        (uint32_t[]){right, next, sg_link(2, cell, 1)});
}

/* Goes once around the fan, flipping each outer edge until it is Delaunay. A flip changes no other
 * outer edge, so this needs neither recursion nor a stack. */
SG_INLINE void sg_restore_delaunay(const sg_mesh *mesh, const sg_anchors *anchors, uint32_t first,
                                   const double *point) {
    uint32_t cell = first;
    do {
        const uint32_t *links = sg_links(mesh, 2, cell);
        while (sg_conflict(mesh, 2, sg_link_cell(2, links[0]), point, NULL) == SG_CONFLICT)
            sg_flip(mesh, anchors, cell);
        cell = sg_link_cell(2, links[1]);
    } while (cell != first);
}

#endif
