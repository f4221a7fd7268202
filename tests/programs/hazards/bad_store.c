/* A doomed chunk stores to null, to read-only memory, and over data that the loop must not
 * change.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

const uint64_t constant[8] = {1};
uint64_t good[N], precious[N];
uint64_t *targets[] = {good, NULL, (uint64_t *)constant, precious};

static uint64_t hazard(long stale, int i) {
    targets[stale * (1 + i / PERIOD % 3)][stale ? 0 : i] = i;
    return i;
}

int main(void) {
    run_hazard();
    SHOW(good);
    SHOW(precious);
}
