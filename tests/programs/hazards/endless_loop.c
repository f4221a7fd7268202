/* A doomed chunk spins for ever: in registers alone, around a cycle of pointers, and in a cycle
 * made of gotos.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

int successor[] = {1, -1, 3, 2};

static uint64_t hazard(long stale, int i) {
    uint64_t x = i;
    switch (i / PERIOD % 3) {
    case 0:
        for (uint64_t left = 3 + (stale << 60); left; left--)
            x = hash(x);
        break;
    case 1:
        for (long node = 2 * stale; node >= 0; node = successor[node])
            x = hash(x + node);
        break;
    default:
        if (hash(i) % 2)
            goto second;
    first:
        x = hash(x);
    second:
        x = hash(x + 1);
        if (x % 4 + stale * trips > 1)
            goto first;
    }
    return x;
}

int main(void) {
    run_hazard();
}
