/* A doomed chunk overruns a local array in both directions, over return addresses and as far as
 * a global.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

uint64_t precious[8];

__attribute__((noinline)) static void smear(uint64_t *cells, long from, long to, uint64_t value) {
    for (long k = from; k < to; k++)
        cells[k] = value;
}

static uint64_t hazard(long stale, int i) {
    uint64_t local[8] = {0};
    if (i / PERIOD % 3 == 0)
        smear(local, -500 * stale, 4 + 5000 * stale, i);
    else if (i / PERIOD % 3 == 1)
        memset(local, i, 8 + 4000 * stale);
    else
        local[stale * (((intptr_t)precious - (intptr_t)local) / 8)] = i;
    return digest(local, sizeof local);
}

int main(void) {
    run_hazard();
    SHOW(precious);
}
