/* One attempt to insert a vertex under a locking strategy. */
#ifndef SPECGEOM_PARALLEL_LOCKED_INSERT_H
#define SPECGEOM_PARALLEL_LOCKED_INSERT_H

#include "brio/kernel.h"
#include "parallel/strategies.h"

/* Starts at pool->hint, and releases its locks before it returns. If that cell is no longer in use,
 * sets *lost and retreats. */
typedef sg_outcome sg_locked_insert(sg_locker *locker, sg_pool *pool, uint32_t vertex, bool *lost);

sg_locked_insert *sg_pick_locked_insert(sg_strategy strategy);

#endif
