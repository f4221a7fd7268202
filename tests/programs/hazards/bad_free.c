/* A doomed chunk frees and resizes a block that is still in use, a global, and a wild pointer.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

uint64_t *blocks[N], *wrong[3];

static uint64_t hazard(long stale, int i) {
    uint64_t *victim = stale ? wrong[i / PERIOD % 3] : blocks[i];
    if (i < N / 2)
        free(victim);
    else if ((blocks[i] = realloc(victim, 5000)))
        free(blocks[i]);
    return *wrong[0] + i;
}

int main(void) {
    for (int i = 0; i < N; i++)
        blocks[i] = malloc(24);
    wrong[0] = malloc(24);
    *wrong[0] = 77;
    wrong[1] = &out[3];
    wrong[2] = (uint64_t *)0x12340;
    run_hazard();
    free(wrong[0]);
}
