/* A doomed chunk breaks what the optimiser was promised: it reaches the unreachable, passes null
 * for nonnull, and loads a bool that is neither 0 nor 1.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

#include <stdbool.h>

uint64_t value = 5;
uint64_t *pointers[] = {&value, NULL};
union {
    unsigned char bytes[2];
    bool truths[2];
} pun = {{1, 200}};

__attribute__((noinline, nonnull, returns_nonnull)) static uint64_t *same(uint64_t *pointer) {
    return pointer;
}

static uint64_t hazard(long stale, int i) {
    uint64_t local[2] = {1, 2};
    if (i / PERIOD % 3 == 0) {
        if (stale)
            __builtin_unreachable();
    } else if (i / PERIOD % 3 == 1) {
        local[0] = *same(pointers[stale]);
    } else {
        __builtin_assume(stale < 1);
    }
    local[pun.truths[flags[i]]] = i;
    local[flags[i] * 3] += 1;
    return digest(local, sizeof local);
}

int main(void) {
    run_hazard();
}
