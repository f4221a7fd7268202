/* What the Bowyer-Watson kernels share. Each inserts one vertex: it walks from its pool's hint to a
 * cell in conflict, digs the cavity of all such cells, and fills it with a cell for each boundary
 * facet. An insertion happens entirely or not at all. */
#ifndef SPECGEOM_BRIO_KERNEL_H
#define SPECGEOM_BRIO_KERNEL_H

#include "mesh/walk.h"

/* Lets a block use fused multiply-add, which rounds less often, so the filters' bounds still hold.
 * Only for tests with an exact fallback: a walk must take the same steps on every processor. */
#ifdef __clang__
#define SG_MAY_FUSE _Pragma("clang fp contract(on)")
#else
#define SG_MAY_FUSE
#endif

typedef enum sg_outcome {
    SG_DONE,        /* the vertex is in, or mesh->twins names its equal */
    SG_NEEDS_CELLS, /* the pool must hold pool->needed cells */
    SG_NO_SCRATCH,  /* there was no memory for a huge cavity */
    SG_RETREAT      /* the policy refused a cell */
} sg_outcome;

/* Where one run of insertions takes its cells from, and where it last was. */
typedef struct sg_pool {
    uint32_t hint;             /* a cell in use, where the next walk starts */
    uint32_t next, end;        /* a range of unused cells */
    uint32_t free, free_count; /* a list of unused cells, through their first links */
    uint32_t needed;
} sg_pool;

/* `near` is a cell in use, which a hint that still names this cell can move on to. */
SG_INLINE void sg_pool_give(const sg_mesh *mesh, int dim, sg_pool *pool, uint32_t cell,
                            uint32_t near) {
    uint32_t *vertices = sg_vertices(mesh, dim, cell), *links = sg_links(mesh, dim, cell);
    vertices[0] = vertices[1] = SG_GHOST;
    links[0] = pool->free;
    links[1] = near;
    pool->free = cell;
    pool->free_count++;
}

/* Each step leads to a cell that was in use at a later time, so the chain ends. */
SG_INLINE void sg_pool_mend_hint(const sg_mesh *mesh, int dim, sg_pool *pool) {
    while (sg_is_unused(sg_vertices(mesh, dim, pool->hint)))
        pool->hint = sg_links(mesh, dim, pool->hint)[1];
}

/* Turns a list of the cavity's `old` cells into one of `wanted` cells to fill it with. */
SG_INLINE bool sg_pool_resize(const sg_mesh *mesh, int dim, sg_pool *pool, uint32_t cells[],
                              size_t old, size_t wanted) {
    if (SG_RARELY(wanted > old + pool->free_count + (pool->end - pool->next))) {
        pool->needed = (uint32_t)(wanted - old);
        return false;
    }
    for (; SG_RARELY(old > wanted); old--)
        sg_pool_give(mesh, dim, pool, cells[old - 1], cells[0]);
    for (; SG_RARELY(pool->free_count) && old < wanted; pool->free_count--) {
        cells[old++] = pool->free;
        pool->free = sg_links(mesh, dim, pool->free)[0];
    }
    uint32_t next = pool->next;
    for (int line = 0; line < (dim == 2 ? 1 : 4); line++)
        __builtin_prefetch(sg_vertices(mesh, dim, next + 16 + 2 * line), 1);
#pragma clang loop vectorize(disable) unroll(disable)
    while (old < wanted)
        cells[old++] = next++;
    pool->next = next;
    return true;
}

/* Accesses to a cell with no others between them are one check under speculation. */
SG_INLINE void sg_store_four(uint32_t *place, uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    place[0] = a;
    place[1] = b;
    place[2] = c;
    place[3] = d;
}

SG_INLINE void sg_unmark(const sg_mesh *mesh, int dim, const uint32_t cells[], size_t count) {
    for (size_t i = 0; i < count; i++)
        for (int corner = 0; corner <= dim; corner++)
            sg_vertices(mesh, dim, cells[i])[corner] &= ~SG_MARK;
}

/* Moves the hint to a cell in conflict with the vertex, with exact tests only. False if the
 * insertion ends here, with *outcome. */
SG_INLINE bool sg_find_conflict(const sg_mesh *mesh, int dim, sg_pool *pool, uint32_t vertex,
                                const sg_policy *policy, sg_outcome *outcome) {
    const double *point = sg_point(mesh, dim, vertex);
    uint32_t cell = sg_walk(mesh, dim, pool->hint, point, policy);
    *outcome = cell == SG_REFUSED ? SG_RETREAT : SG_DONE;
    if (cell == SG_REFUSED)
        return false;
    pool->hint = cell;
    uint32_t twin = sg_equal_vertex(mesh, dim, cell, point);
    if (twin != SG_GHOST && twin != vertex)
        mesh->twins[vertex] = twin;
    return twin == SG_GHOST;
}

#endif
