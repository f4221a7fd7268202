/* A doomed chunk switches on a value outside a jump table that has no bounds check.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

static uint64_t hazard(long stale, int i) {
    uint64_t x = hash(i);
    switch (i % 6 + stale * (i + 6)) {
    case 0:
        return x / (i + 1);
    case 1:
        return hash(x);
    case 2:
        return x % (i + 1);
    case 3:
        return out[i] + 3;
    case 4:
        return work(x);
    case 5:
        return x * x;
    default:
        __builtin_unreachable();
    }
}

int main(void) {
    run_hazard();
}
