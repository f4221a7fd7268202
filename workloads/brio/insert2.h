/* Bowyer-Watson insertion in 2D.
 *
 * A cavity is a polygon with no vertex inside, so its triangles form a tree and need no marks, and
 * each brings one new corner. Corners are numbered as they come, and corner k's edge gets the k-th
 * new triangle. Digging goes in waves, for the reasons given in insert3.h. */
#ifndef SPECGEOM_BRIO_INSERT2_H
#define SPECGEOM_BRIO_INSERT2_H

#include "brio/insert_any.h"

/* Its 2n - 3 edges, inner ones too, fit in a 64-bit set. */
enum { SG_MAX_POLYGON = 32 };

SG_OUTLINE bool sg_find_conflict2(const sg_mesh *mesh, sg_pool *pool, uint32_t vertex,
                                  sg_outcome *outcome) {
    return sg_find_conflict(mesh, 2, pool, vertex, NULL, outcome);
}

SG_OUTLINE bool sg_conflict2(const sg_mesh *mesh, uint32_t cell, const double *point) {
    return sg_conflict(mesh, 2, cell, point, NULL) == SG_CONFLICT;
}

/* Walks towards the point for as long as the filters decide. True if it reached a conflict, which
 * usually comes a step or two before the triangle that contains the point. */
SG_INLINE bool sg_approach2(const sg_mesh *mesh, uint32_t *cell, const double *point) {
    for (;;) {
        const uint32_t *vertices = sg_vertices(mesh, 2, *cell);
        sg_lifted2 a = sg_lift2(sg_point(mesh, 2, vertices[0]), point);
        sg_lifted2 b = sg_lift2(sg_point(mesh, 2, vertices[1]), point);
        sg_lifted2 c = sg_lift2(sg_point(mesh, 2, vertices[2]), point);
        uint32_t links[3] = {vertices[4], vertices[5], vertices[6]};
        double wa = a.w + SG_FLOOR, wb = b.w + SG_FLOOR, wc = c.w + SG_FLOOR;
        double power = SG_POWER2(a, b, c);
        if (power * fabs(power) > SG_POWER2_ERROR(wa, wb, wc))
            return true;
        double bc = SG_AREA(b, c), ca = SG_AREA(c, a), ab = SG_AREA(a, b);
        double least = bc < ca ? bc : ca, all = wa + wb + wc;
        unsigned face = ca < bc;
        face = (ab < least) * 2 | (face & !(ab < least));
        least = least < ab ? least : ab;
        if (SG_RARELY(!(-least * fabs(least) > SG_AREA_ERROR(all, all))))
            return false;
        *cell = sg_link_cell(2, links[face]);
    }
}

typedef struct sg_polygon {
    size_t count;
    sg_lifted2 lifted[SG_MAX_POLYGON];
    uint32_t vertices[SG_MAX_POLYGON], cells[SG_MAX_POLYGON];
    uint32_t outwards[SG_MAX_POLYGON], after[SG_MAX_POLYGON], before[SG_MAX_POLYGON];
} sg_polygon;

/* An edge between two corners, and the triangle beyond it. */
typedef struct sg_edge {
    sg_lifted2 lifted;
    uint32_t from, to, cell, apex, left, right;
} sg_edge;

/* Notes the edge as one of the boundary; if the triangle beyond conflicts, the two edges that
 * replace it will overwrite that. Returns whether it does. */
SG_INLINE uint64_t sg_test_edge(const sg_mesh *mesh, sg_polygon *polygon, sg_edge *edge,
                                uint32_t from, uint32_t to, uint32_t link, const double origin[2],
                                const double *point) {
    SG_MAY_FUSE
    uint32_t cell = sg_link_cell(2, link), face = sg_link_face(2, link);
    const uint32_t *words = sg_vertices(mesh, 2, cell);
    uint32_t apex = words[face], left = words[4 + (0x09 >> 2 * face & 3)],
             right = words[4 + (0x12 >> 2 * face & 3)];
    sg_lifted2 a = sg_lift2(sg_point(mesh, 2, apex), origin);
    sg_lifted2 b = polygon->lifted[to], c = polygon->lifted[from];
    *edge = (sg_edge){a, from, to, cell, apex, left, right};
    polygon->outwards[from] = link;
    polygon->after[from] = to;
    polygon->before[to] = from;
    double power = SG_POWER2(a, b, c);
    if (SG_RARELY(
            !(power * power > SG_POWER2_ERROR(b.w + SG_FLOOR, c.w + SG_FLOOR, a.w + SG_FLOOR))))
        return sg_conflict2(mesh, cell, point);
    return power > 0;
}

/* False if the cavity has too many corners. */
SG_INLINE bool sg_dig2(const sg_mesh *mesh, sg_polygon *polygon, uint32_t first,
                       const double *point) {
    const double origin[2] = {point[0], point[1]};
    const uint32_t *start = sg_vertices(mesh, 2, first);
    const uint32_t links[3] = {start[4], start[5], start[6]};
    sg_edge edges[2 * SG_MAX_POLYGON];
    uint64_t found = 0;
    uint32_t count = 3;
    polygon->cells[0] = first;
#pragma GCC unroll 3
    for (uint32_t i = 0; i < 3; i++) {
        polygon->vertices[i] = start[i];
        polygon->lifted[i] = sg_lift2(sg_point(mesh, 2, start[i]), origin);
    }
#pragma GCC unroll 3
    for (uint32_t i = 0; i < 3; i++)
        found |= sg_test_edge(mesh, polygon, &edges[i], (i + 1) % 3, (i + 2) % 3, links[i], origin,
                              point)
                 << i;
    while (found) {
        uint64_t wave = found;
        for (found = 0; wave; wave &= wave - 1, count++) {
            if (SG_RARELY(count == SG_MAX_POLYGON))
                return false;
            const sg_edge edge = edges[__builtin_ctzll(wave)];
            size_t next = 2 * (size_t)count - 3;
            polygon->vertices[count] = edge.apex;
            polygon->lifted[count] = edge.lifted;
            polygon->cells[count - 2] = edge.cell;
            uint64_t left = sg_test_edge(mesh, polygon, &edges[next], edge.from, count, edge.left,
                                         origin, point);
            uint64_t right = sg_test_edge(mesh, polygon, &edges[next + 1], count, edge.to,
                                          edge.right, origin, point);
            found |= (left + 2 * right) << next;
        }
    }
    polygon->count = count;
    return true;
}

SG_INLINE void sg_fill2(const sg_mesh *mesh, const sg_polygon *polygon, uint32_t vertex) {
    for (size_t i = 0; i < polygon->count; i++) {
        uint32_t cell = polygon->cells[i], after = polygon->after[i],
                 outwards = polygon->outwards[i];
        uint32_t from = polygon->vertices[i], to = polygon->vertices[after];
        uint32_t next = polygon->cells[after], previous = polygon->cells[polygon->before[i]];
        uint32_t *words = sg_vertices(mesh, 2, cell);
        sg_store_four(words, vertex, from, to, 0);
        sg_store_four(words + 4, outwards, sg_link(2, next, 2), sg_link(2, previous, 1), 0);
        *sg_back_link(mesh, 2, outwards) = sg_link(2, cell, 0);
    }
}

SG_INLINE sg_outcome sg_insert2(const sg_mesh *mesh, sg_pool *pool, uint32_t vertex) {
    const double *point = sg_point(mesh, 2, vertex);
    sg_polygon polygon;
    sg_outcome outcome;
    if (!sg_approach2(mesh, &pool->hint, point) && !sg_find_conflict2(mesh, pool, vertex, &outcome))
        return outcome;
    if (!sg_dig2(mesh, &polygon, pool->hint, point))
        return sg_insert_any(mesh, pool, vertex, NULL);
    if (!sg_pool_resize(mesh, 2, pool, polygon.cells, polygon.count - 2, polygon.count))
        return SG_NEEDS_CELLS;
    sg_fill2(mesh, &polygon, vertex);
    return SG_DONE;
}

#endif
