/* A shortcut that fails costs its chunk, so one that fails often is suspended. Loops change as they
 * go, like a hull that settles, so it gets a few more chances, ever further apart. */
#include "buffer/buffer.h"

enum {
    FAILURE = 8, /* successes that make up for one */
    PATIENCE = 2 * FAILURE - 1,
    MOST_SUSPENSIONS = 12,
    FIRST_WAIT = 64, /* commits */
    CAPACITY = 64,
};

/* Emptied when a phase ends, since a shortcut's library may be unloaded afterwards. */
static volatile AO_t suspended[CAPACITY], suspended_count;
static uint64_t commits; /* the oldest chunk's */

void sl_shortcut_failed(struct specloop_shortcut *shortcut) {
    if (AO_load(&shortcut->off) ||
        AO_fetch_and_add(&shortcut->failures, FAILURE) + FAILURE <= PATIENCE ||
        !AO_compare_and_swap(&shortcut->off, 0, 1) ||
        AO_fetch_and_add1(&shortcut->suspensions) >= MOST_SUSPENSIONS)
        return;
    AO_store(&suspended[AO_fetch_and_add1(&suspended_count) % CAPACITY], (AO_t)shortcut);
}

void sl_shortcut_worked(struct specloop_shortcut *shortcut) {
    AO_t failures = AO_load(&shortcut->failures);
    if (failures)
        AO_store(&shortcut->failures, failures - 1);
}

static void resume(uint64_t moment) {
    for (size_t i = 0; i < sl_min(AO_load(&suspended_count), CAPACITY); i++) {
        struct specloop_shortcut *shortcut = (struct specloop_shortcut *)AO_load(&suspended[i]);
        if (!shortcut || moment % ((uint64_t)FIRST_WAIT << AO_load(&shortcut->suspensions)))
            continue;
        AO_store(&suspended[i], 0);
        AO_store(&shortcut->failures, 0);
        AO_store(&shortcut->off, 0);
    }
}

void sl_shortcuts_tick(void) {
    if (AO_load(&suspended_count) && ++commits % FIRST_WAIT == 0)
        resume(commits);
}

void sl_shortcuts_resume(void) {
    resume(0);
    AO_store(&suspended_count, 0);
}
