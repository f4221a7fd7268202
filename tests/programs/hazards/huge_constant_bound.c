/* A doomed chunk misses the exit of a loop whose bound is a constant, but an astronomical one.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

__attribute__((noinline)) static uint64_t next(uint64_t x) {
    return hash(x);
}

static uint64_t hazard(long stale, int i) {
    uint64_t x = i;
    for (long tries = 0; tries < 1L << 60; tries++) {
        if ((x & 3) + stale == 0)
            break;
        x = next(x + tries);
    }
    return x;
}

int main(void) {
    run_hazard();
}
