/* A doomed chunk divides by zero, and the lowest integer by -1.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

#include <limits.h>

long divisors[] = {7, 0, -1};

static uint64_t hazard(long stale, int i) {
    return (LONG_MIN + (1 - stale) * i) / divisors[stale * (1 + i / PERIOD % 2)];
}

int main(void) {
    run_hazard();
}
