/* Priority locks (Batista et al. 2010, section 6.3). A thread that meets a lock of a thread with a
 * higher number waits. Otherwise it is refused, and must retreat: release all and start again.
 * Waits thus lead only to higher numbers, so there is no deadlock, and the lowest never retreats.
 *
 * Taking a lock acquires, and giving it up releases, all that it guards. */
#ifndef SPECGEOM_PARALLEL_LOCKS_H
#define SPECGEOM_PARALLEL_LOCKS_H

#include "mesh/mesh.h"
#include "parallel/tasks.h"

#include <stdatomic.h>
#include <stdlib.h>

/* An exclusive lock is a byte: 0, or its holder's number plus 1. A shared lock has a bit for each
 * holder, and SG_WRITER if its only holder may write. */
enum { SG_MAX_EXCLUSIVE_THREADS = 255, SG_MAX_SHARED_THREADS = 63 };
#define SG_WRITER (UINT64_C(1) << SG_MAX_SHARED_THREADS)

/* One thread's side of the locks. */
typedef struct sg_locker {
    const sg_mesh *mesh;
    void *locks;
    size_t thread;
    uint32_t *held;
    size_t held_count, held_capacity;
    uint32_t cell; /* where its walk is */
    bool out_of_memory;
} sg_locker;

SG_OUTLINE bool sg_grow_held(sg_locker *locker) {
    size_t capacity = 2 * locker->held_capacity + 256;
    uint32_t *held = realloc(locker->held, capacity * sizeof *held);
    if (held) {
        locker->held = held;
        locker->held_capacity = capacity;
    }
    locker->out_of_memory = !held;
    return held != NULL;
}

SG_INLINE bool sg_can_hold_more(sg_locker *locker) {
    return locker->held_count < locker->held_capacity || sg_grow_held(locker);
}

SG_INLINE atomic_uchar *sg_exclusive_lock(const sg_locker *locker, uint32_t item) {
    return (atomic_uchar *)locker->locks + item;
}

SG_INLINE bool sg_holds(const sg_locker *locker, uint32_t item) {
    return atomic_load_explicit(sg_exclusive_lock(locker, item), memory_order_relaxed) ==
           locker->thread + 1;
}

/* Returns 0 on success, else the holder's number plus 1. There must be room to hold more. */
SG_INLINE size_t sg_try_lock(sg_locker *locker, uint32_t item) {
    unsigned char holder = 0;
    if (atomic_compare_exchange_strong_explicit(sg_exclusive_lock(locker, item), &holder,
                                                (unsigned char)(locker->thread + 1),
                                                memory_order_acquire, memory_order_relaxed))
        locker->held[locker->held_count++] = item;
    return holder;
}

SG_INLINE bool sg_lock(sg_locker *locker, uint32_t item) {
    if (sg_holds(locker, item))
        return true;
    if (!sg_can_hold_more(locker))
        return false;
    size_t holder;
    for (unsigned steps = 0; SG_RARELY((holder = sg_try_lock(locker, item)) > locker->thread);)
        sg_tasks_pause(&steps);
    return holder == 0;
}

SG_INLINE void sg_unlock(const sg_locker *locker, uint32_t item) {
    atomic_store_explicit(sg_exclusive_lock(locker, item), 0, memory_order_release);
}

SG_INLINE atomic_uint_least64_t *sg_shared_lock(const sg_locker *locker, uint32_t item) {
    return (atomic_uint_least64_t *)locker->locks + item;
}

/* `mode` is 0 to read, or SG_WRITER, which may also upgrade. */
SG_INLINE bool sg_lock_shared(sg_locker *locker, uint32_t item, uint64_t mode) {
    atomic_uint_least64_t *lock = sg_shared_lock(locker, item);
    uint64_t own = UINT64_C(1) << locker->thread;
    for (unsigned steps = 0;; sg_tasks_pause(&steps)) {
        uint64_t state = atomic_load_explicit(lock, memory_order_relaxed);
        if ((state & (own | mode)) == (own | mode))
            return true;
        uint64_t in_the_way = (state | mode) & SG_WRITER ? state & ~(own | SG_WRITER) : 0;
        if (in_the_way & (own - 1) || !sg_can_hold_more(locker))
            return false;
        if (!in_the_way &&
            atomic_compare_exchange_strong_explicit(lock, &state, state | own | mode,
                                                    memory_order_acquire, memory_order_relaxed)) {
            locker->held[locker->held_count] = item;
            locker->held_count += !(state & own);
            return true;
        }
    }
}

SG_INLINE bool sg_holds_to_write(const sg_locker *locker, uint32_t item) {
    return atomic_load_explicit(sg_shared_lock(locker, item), memory_order_relaxed) ==
           (SG_WRITER | UINT64_C(1) << locker->thread);
}

SG_INLINE void sg_unlock_shared(const sg_locker *locker, uint32_t item) {
    if (sg_holds_to_write(locker, item))
        atomic_store_explicit(sg_shared_lock(locker, item), 0, memory_order_release);
    else
        atomic_fetch_and_explicit(sg_shared_lock(locker, item), ~(UINT64_C(1) << locker->thread),
                                  memory_order_release);
}

#endif
