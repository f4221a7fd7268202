/* A doomed chunk's variable-length array reaches far beyond its stack, where other memory lies.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

__attribute__((noinline)) static uint64_t use(uint64_t *values, long count) {
    for (long k = 0; k < count; k += 1 + count / 4096)
        values[k] = hash(k);
    return values[0];
}

static uint64_t hazard(long stale, int i) {
    long count = 4 + (stale << (20 + i / PERIOD * 3));
    uint64_t values[count];
    return use(values, count) + i;
}

int main(void) {
    run_hazard();
}
