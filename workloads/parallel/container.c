#include "parallel/container.h"

enum { BLOCK_GROWTH = 16 };

/* Block k has BLOCK_GROWTH * (k + 1) cells, so n cells lie in O(sqrt n) blocks, and each thread
 * wastes at most O(sqrt n) of them. */
static size_t block_start(const sg_container *container, size_t block) {
    return container->first + BLOCK_GROWTH * block * (block + 1) / 2;
}

void sg_container_start(sg_container *container, sg_mesh *mesh) {
    container->mesh = mesh;
    container->first = mesh->cell_count;
    atomic_init(&container->blocks, 0);
}

void sg_container_finish(sg_container *container) {
    container->mesh->cell_count = block_start(container, atomic_load(&container->blocks));
}

bool sg_container_supply(sg_container *container, sg_pool *pool) {
    const sg_mesh *mesh = container->mesh;
    unsigned block = atomic_load(&container->blocks);
    do {
        if (block_start(container, block + 1) > mesh->cell_count)
            return false;
    } while (!atomic_compare_exchange_weak(&container->blocks, &block, block + 1));
    while (pool->next < pool->end)
        sg_pool_give(mesh, (int)mesh->dim, pool, --pool->end, 0);
    pool->next = (uint32_t)block_start(container, block);
    pool->end = (uint32_t)block_start(container, block + 1);
    return true;
}

uint32_t sg_container_next(const sg_container *container, uint32_t cell) {
    const sg_mesh *mesh = container->mesh;
    for (size_t end = block_start(container, atomic_load(&container->blocks)); cell < end; cell++)
        if (!sg_is_unused(sg_vertices(mesh, (int)mesh->dim, cell)))
            return cell;
    return SG_NO_CELL;
}
