#include "jump_walk/jump_walk.h"

/* The nearest of the anchors 1 to `count`, by linear scan. Nearly all the time goes here, so it
 * is one aligned function that the copies of the marked loop share. */
SG_OUTLINE __attribute__((aligned(64))) size_t nearest_anchor(const double *coordinates,
                                                              size_t count, double x, double y) {
    const double point[2] = {x, y};
    size_t nearest = 1;
    double least = INFINITY;
#pragma GCC unroll 8
    for (size_t anchor = 1; anchor <= count; anchor++) {
        double distance = sg_lift2(coordinates + 2 * anchor, point).w;
        if (SG_RARELY(distance < least)) {
            least = distance;
            nearest = anchor;
        }
    }
    return nearest;
}

static void insert(const sg_mesh *mesh, const sg_anchors *anchors, uint32_t vertex) {
    const double *point = sg_point(mesh, 2, vertex);
    size_t known = vertex <= anchors->count ? vertex - 1 : anchors->count;
    uint32_t start = anchors->homes[nearest_anchor(mesh->coordinates, known, point[0], point[1])];
    uint32_t cell = sg_walk(mesh, 2, start, point, NULL);
    uint32_t twin = sg_equal_vertex(mesh, 2, cell, point);
    if (twin == SG_GHOST) {
        sg_split(mesh, anchors, cell, 2 * vertex + 2, vertex);
        sg_restore_delaunay(mesh, anchors, cell, point);
    } else if (twin != vertex) {
        mesh->twins[vertex] = twin;
    }
    if (vertex <= anchors->count)
        anchors->homes[vertex] = cell;
}

void LOOPS(sg_jump_and_walk)(const sg_mesh *mesh, const sg_anchors *anchors, size_t begin,
                             size_t end) {
#pragma specloop
    for (size_t vertex = begin; vertex < end; vertex++)
        insert(mesh, anchors, (uint32_t)vertex);
}
