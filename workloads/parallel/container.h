/* The thread-safe compact container of Batista, Millman, Pion and Singler (2010, section 3), for
 * the cells of a mesh, with 32-bit indices in place of pointers.
 *
 * A cell costs no memory beyond its own: a free one is known by its vertices, and holds the link
 * of a free list. Each thread has its own sg_pool, and takes blocks of 16, 32, 48, ... cells.
 *
 * 1. A free cell is in the pool of at most one thread, which alone touches it. Taking a block is
 *    therefore the only operation that synchronises.
 * 2. Any thread may remove a cell, once it has made sure that no other still uses it.
 * 3. Blocks come from room that was made beforehand. Making more may move the cells, so that, like
 *    iterating, happens only while no thread adds or removes. */
#ifndef SPECGEOM_PARALLEL_CONTAINER_H
#define SPECGEOM_PARALLEL_CONTAINER_H

#include "brio/kernel.h"

#include <stdatomic.h>

#define SG_NO_CELL UINT32_MAX

typedef struct sg_container {
    sg_mesh *mesh;
    size_t first; /* cell of the first block */
    atomic_uint blocks;
} sg_container;

/* Takes over the mesh's cells. sg_mesh_add_cells() makes room for more. */
void sg_container_start(sg_container *container, sg_mesh *mesh);

/* Gives the room that no block took back to the mesh. */
void sg_container_finish(sg_container *container);

/* Adds a block to the pool; false if there is no room for one. */
bool sg_container_supply(sg_container *container, sg_pool *pool);

/* The first cell in use at or after `cell`, or SG_NO_CELL. */
uint32_t sg_container_next(const sg_container *container, uint32_t cell);

/* A cell whose vertices the caller must set, or SG_NO_CELL if there is no room. The insertion
 * kernels do the same for a whole cavity at once. */
SG_INLINE uint32_t sg_container_add(sg_container *container, int dim, sg_pool *pool) {
    uint32_t cell = SG_NO_CELL;
    while (!sg_pool_resize(container->mesh, dim, pool, &cell, 0, 1))
        if (!sg_container_supply(container, pool))
            break;
    return cell;
}

SG_INLINE void sg_container_remove(sg_container *container, int dim, sg_pool *pool, uint32_t cell) {
    sg_pool_give(container->mesh, dim, pool, cell, 0);
}

#endif
