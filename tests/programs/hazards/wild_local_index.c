/* A doomed chunk indexes small locals with anything, in each of their dimensions.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

uint64_t precious[8];

static uint64_t hazard(long stale, int i) {
    struct {
        uint8_t bytes[300];
        uint64_t grid[40][9];
    } local = {0};
    long far = ((intptr_t)precious - (intptr_t)&local) * stale;
    for (int k = 0; k < 1 + 5000 * stale; k++) {
        long wild = (long)hash(i + k) * stale;
        local.bytes[299 * one + far] = i;
        local.bytes[i % 300 + wild] = i;
        local.grid[i % 40 + wild][i % 9 + (wild >> 20)] = i;
        (local.grid + 40)[-one - i % 40 + (wild >> 40)][8] = i + 1;
    }
    return digest(&local, sizeof local);
}

int main(void) {
    run_hazard();
    SHOW(precious);
}
