/* The one 3D kernel, built for each strategy so that its policy is inlined. */
#include "parallel/locked_insert.h"

#include "base/wide.h"
#include "brio/insert3.h"

SG_INLINE sg_outcome attempt(sg_strategy strategy, const sg_policy *policy, sg_pool *pool,
                             uint32_t vertex, bool *lost) {
    sg_locker *locker = policy->context;
    sg_entry entry = sg_enter(strategy, locker, pool->hint, vertex);
    sg_outcome outcome =
        entry == SG_ENTERED ? sg_insert3(locker->mesh, pool, vertex, policy) : SG_RETREAT;
    sg_release(strategy, locker);
    *lost = entry == SG_LOST;
    return locker->out_of_memory ? SG_NO_SCRATCH : outcome;
}

#define DEFINE_HOOK(strategy, hook)                                                                \
    SG_INLINE bool hook##_##strategy(void *locker, uint32_t where) {                               \
        return sg_##hook(strategy, locker, where);                                                 \
    }

#define DEFINE_INSERT(strategy, name, attributes)                                                  \
    attributes sg_outcome name##_##strategy(sg_locker *locker, sg_pool *pool, uint32_t vertex,     \
                                            bool *lost) {                                          \
        const sg_policy policy = {.step = step_##strategy,                                         \
                                  .hold = hold_##strategy,                                         \
                                  .claim = claim_##strategy,                                       \
                                  .context = locker};                                              \
        return attempt(strategy, &policy, pool, vertex, lost);                                     \
    }

#define DEFINE_STRATEGY(strategy)                                                                  \
    DEFINE_HOOK(strategy, step)                                                                    \
    DEFINE_HOOK(strategy, hold)                                                                    \
    DEFINE_HOOK(strategy, claim)                                                                   \
    DEFINE_INSERT(strategy, portable, static)                                                      \
    DEFINE_INSERT(strategy, wide, static WIDE)

DEFINE_STRATEGY(SG_CELL)
DEFINE_STRATEGY(SG_SIMPLE)
DEFINE_STRATEGY(SG_IMPROVED)
DEFINE_STRATEGY(SG_SHARED)

sg_locked_insert *sg_pick_locked_insert(sg_strategy strategy) {
    static sg_locked_insert *const inserts[][2] = {
        [SG_CELL] = {portable_SG_CELL, wide_SG_CELL},
        [SG_SIMPLE] = {portable_SG_SIMPLE, wide_SG_SIMPLE},
        [SG_IMPROVED] = {portable_SG_IMPROVED, wide_SG_IMPROVED},
        [SG_SHARED] = {portable_SG_SHARED, wide_SG_SHARED}};
    return inserts[strategy][HAS_WIDE() ? 1 : 0];
}
