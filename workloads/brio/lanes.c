#include "brio/lanes.h"

#include "base/wide.h"
#include "brio/insert2.h"
#include "brio/insert3.h"

/* A speculative chunk that has become the oldest goes over to the plain code at these calls. */
SG_OUTLINE sg_outcome insert2(const sg_mesh *mesh, sg_pool *pool, uint32_t vertex) {
    return sg_insert2(mesh, pool, vertex);
}

SG_OUTLINE WIDE sg_outcome insert2_wide(const sg_mesh *mesh, sg_pool *pool, uint32_t vertex) {
    return sg_insert2(mesh, pool, vertex);
}

SG_OUTLINE sg_outcome insert3(const sg_mesh *mesh, sg_pool *pool, uint32_t vertex) {
    return sg_insert3(mesh, pool, vertex, NULL);
}

SG_OUTLINE WIDE sg_outcome insert3_wide(const sg_mesh *mesh, sg_pool *pool, uint32_t vertex) {
    return sg_insert3(mesh, pool, vertex, NULL);
}

SG_INLINE sg_outcome insert(const sg_mesh *mesh, sg_pool *pool, uint32_t vertex, bool wide) {
    if (mesh->dim == 2)
        return wide ? insert2_wide(mesh, pool, vertex) : insert2(mesh, pool, vertex);
    if (mesh->dim == 3)
        return wide ? insert3_wide(mesh, pool, vertex) : insert3(mesh, pool, vertex);
    return sg_insert_any(mesh, pool, vertex, NULL);
}

/* By field, because assigning a struct is an untyped store, which might change the coordinates. */
SG_INLINE void copy_pool(sg_pool *to, const sg_pool *from) {
    to->hint = from->hint;
    to->next = from->next;
    to->end = from->end;
    to->free = from->free;
    to->free_count = from->free_count;
    to->needed = from->needed;
}

static void insert_block(const sg_sweep *sweep, sg_lane *lane, bool wide) {
    const sg_mesh *mesh = sweep->mesh;
    size_t next = lane->next, end = next + sweep->block_size;
    end = end < lane->end ? end : lane->end;
    if (next == end || lane->outcome != SG_DONE)
        return;
    sg_pool pool;
    sg_outcome outcome = SG_DONE;
    copy_pool(&pool, &lane->pool);
    sg_pool_mend_hint(mesh, (int)mesh->dim, &pool);
    for (; next < end; next++) {
        if (next + 4 < end)
            __builtin_prefetch(sg_point(mesh, (int)mesh->dim, sweep->order[next + 4]));
        if ((outcome = insert(mesh, &pool, sweep->order[next], wide)) != SG_DONE)
            break;
    }
    copy_pool(&lane->pool, &pool);
    lane->next = (uint32_t)next;
    lane->outcome = outcome;
}

void LOOPS(sg_run_sweep)(const sg_sweep *sweep) {
    const uint8_t *sequence = sweep->sequence;
    size_t lanes = sweep->lane_count;
    size_t blocks = sequence ? sweep->sequence_length : sweep->turns * lanes;
    bool wide = HAS_WIDE();
#pragma specloop chunk(1)
    for (size_t block = 0; block < blocks; block++)
        insert_block(sweep, &sweep->lanes[sequence ? sequence[block] : block % lanes], wide);
}
