/* The four locking strategies of Batista et al. (2010, section 6.3), as policies of the 3D kernel.
 *
 * | strategy | to read a cell     | to change it                       | the ghost        |
 * |----------|--------------------|------------------------------------|------------------|
 * | cell     | its own lock       | its own and its neighbours'        |                  |
 * | simple   | all 4 vertices     | all 4, and each neighbour's apex   | locked like any  |
 * | improved | any 2 vertices     | any 3                              | never locked     |
 * | shared   | 3 vertices to read | all to read, and 2 of them to write | never locked     |
 *
 * 1. In each row, what a change needs overlaps what a read needs, and gives the right to read all
 *    neighbours. So no cell changes under a reader, and two cavities never touch.
 * 2. A neighbour's link into a cavity changes too. Under the last two strategies the right to read
 *    a cell does not prevent that, so a walker locks a face before it reads the link there.
 * 3. Vertex strategies lock the new vertex first. Every new cell is then as locked as the cavity.
 * 4. Vertices have no pointer to a cell here, so a walk enters at a remembered cell, which may have
 *    changed since. Vertex strategies read it, lock what they saw, and read it again. Under cell
 *    locks a removed cell stays locked until it is used again. */
#ifndef SPECGEOM_PARALLEL_STRATEGIES_H
#define SPECGEOM_PARALLEL_STRATEGIES_H

#include "mesh/walk.h"
#include "parallel/locks.h"
#include "parallel/racy.h"

typedef enum sg_strategy { SG_CELL, SG_SIMPLE, SG_IMPROVED, SG_SHARED } sg_strategy;

typedef enum sg_entry { SG_ENTERED, SG_BUSY, SG_LOST /* the cell is no longer in use */ } sg_entry;

/* Reads a vertex of a remembered cell, which another thread may be changing. By invariant 4, it
 * only says what to lock, or that the attempt fails. */
SG_INLINE uint32_t sg_peek(const sg_locker *locker, uint32_t cell, int corner) {
    return sg_racy_load(sg_vertices(locker->mesh, 3, cell) + corner);
}

SG_INLINE bool sg_looks_unused(const sg_locker *locker, uint32_t cell) {
    return !(sg_peek(locker, cell, 0) | sg_peek(locker, cell, 1));
}

/* Locks finite ones among the vertices until it holds `wanted`: exclusively, or to write. */
SG_INLINE bool sg_lock_some(sg_strategy strategy, sg_locker *locker, const uint32_t *vertices,
                            int count, int wanted) {
    unsigned missing = 0;
    for (int i = 0; i < count; i++) {
        bool held = strategy == SG_SHARED ? sg_holds_to_write(locker, vertices[i])
                                          : sg_holds(locker, vertices[i]);
        wanted -= held;
        missing |= (unsigned)(!held & (vertices[i] != SG_GHOST)) << i;
    }
    for (; wanted > 0; wanted--, missing &= missing - 1) {
        uint32_t vertex = vertices[__builtin_ctz(missing)];
        if (!(strategy == SG_SHARED ? sg_lock_shared(locker, vertex, SG_WRITER)
                                    : sg_lock(locker, vertex)))
            return false;
    }
    return true;
}

/* Takes the right to read a cell that has these vertices, among others. */
SG_INLINE bool sg_lock_to_read(sg_strategy strategy, sg_locker *locker, const uint32_t *vertices,
                               int count) {
    if (strategy == SG_IMPROVED)
        return sg_lock_some(strategy, locker, vertices, count, 2);
    for (int i = 0; i < count; i++)
        if (strategy == SG_SIMPLE
                ? !sg_lock(locker, vertices[i])
                : vertices[i] != SG_GHOST && !sg_lock_shared(locker, vertices[i], 0))
            return false;
    return true;
}

SG_INLINE void sg_unlock_item(sg_strategy strategy, const sg_locker *locker, uint32_t item) {
    if (strategy == SG_SHARED)
        sg_unlock_shared(locker, item);
    else
        sg_unlock(locker, item);
}

/* Gives up a cell or vertex that the walk has left behind, if it is held. */
SG_INLINE void sg_let_go(sg_strategy strategy, sg_locker *locker, uint32_t item) {
    size_t first = strategy == SG_CELL ? 0 : 1; /* the new vertex stays */
    for (size_t i = locker->held_count; i-- > first;)
        if (locker->held[i] == item) {
            locker->held[i] = locker->held[--locker->held_count];
            sg_unlock_item(strategy, locker, item);
            return;
        }
}

SG_INLINE sg_entry sg_enter(sg_strategy strategy, sg_locker *locker, uint32_t cell,
                            uint32_t vertex) {
    locker->cell = cell;
    if (strategy == SG_CELL) {
        if (sg_can_hold_more(locker) && sg_try_lock(locker, cell) == 0)
            return SG_ENTERED;
        return sg_looks_unused(locker, cell) ? SG_LOST : SG_BUSY;
    }
    uint32_t seen[4], marks = 0, ghosts = 0;
    for (int i = 0; i < 4; i++) {
        seen[i] = sg_peek(locker, cell, i);
        marks |= seen[i] & SG_MARK;
        ghosts += seen[i] == SG_GHOST;
    }
    if (ghosts > 1)
        return SG_LOST;
    if (marks || !sg_lock_some(strategy, locker, &vertex, 1, 1) ||
        !sg_lock_to_read(strategy, locker, seen, 4))
        return SG_BUSY;
    for (int i = 0; i < 4; i++)
        if (sg_peek(locker, cell, i) != seen[i])
            return SG_BUSY;
    return SG_ENTERED;
}

SG_INLINE bool sg_hold(sg_strategy strategy, sg_locker *locker, uint32_t link) {
    return strategy == SG_CELL     ? sg_lock(locker, sg_link_cell(3, link))
           : strategy == SG_SIMPLE ? sg_lock(locker, *sg_apex(locker->mesh, 3, link) & ~SG_MARK)
                                   : true;
}

SG_INLINE bool sg_step(sg_strategy strategy, sg_locker *locker, uint32_t face) {
    uint32_t cell = locker->cell;
    const uint32_t *vertices = sg_vertices(locker->mesh, 3, cell);
    uint32_t facet[3] = {vertices[face ^ 1], vertices[face ^ 2], vertices[face ^ 3]};
    if ((strategy == SG_IMPROVED || strategy == SG_SHARED) &&
        !sg_lock_to_read(strategy, locker, facet, 3))
        return false;
    uint32_t link = sg_links(locker->mesh, 3, cell)[face];
    if (!sg_hold(strategy, locker, link))
        return false;
    sg_let_go(strategy, locker, strategy == SG_CELL ? cell : vertices[face]);
    locker->cell = sg_link_cell(3, link);
    return true;
}

SG_INLINE bool sg_claim(sg_strategy strategy, sg_locker *locker, uint32_t cell) {
    const uint32_t *vertices = sg_vertices(locker->mesh, 3, cell);
    if (strategy == SG_CELL || strategy == SG_SIMPLE || vertices[0] & SG_MARK)
        return true;
    if (strategy == SG_IMPROVED)
        return sg_lock_some(strategy, locker, vertices, 4, 3);
    return sg_lock_some(strategy, locker, vertices, 4, 2) &&
           sg_lock_to_read(strategy, locker, vertices, 4);
}

SG_INLINE void sg_release(sg_strategy strategy, sg_locker *locker) {
    sg_locker own = *locker;
    size_t kept = 0;
    for (size_t i = 0; i < own.held_count; i++) {
        uint32_t item = own.held[i];
        if (strategy == SG_CELL && SG_RARELY(sg_is_unused(sg_vertices(own.mesh, 3, item))))
            own.held[kept++] = item;
        else
            sg_unlock_item(strategy, &own, item);
    }
    locker->held_count = kept;
}

#endif
