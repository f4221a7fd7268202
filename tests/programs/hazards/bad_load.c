/* A doomed chunk loads from an unmapped address, and from one that is not an address at all.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

long table[1];

static uint64_t hazard(long stale, int i) {
    return table[stale << (i % 200 < 100 ? 44 : 58)] + i;
}

int main(void) {
    run_hazard();
}
