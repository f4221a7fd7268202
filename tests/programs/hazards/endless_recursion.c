/* A doomed chunk recurses until its stack overflows, with small frames and with large ones.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

__attribute__((noinline)) static uint64_t small(uint64_t depth) {
    return depth ? hash(small(depth - 1)) : 1;
}

__attribute__((noinline)) static uint64_t large(uint64_t depth) {
    unsigned char frame[300000];
    frame[depth * 4099 % sizeof frame] = depth;
    return depth ? hash(large(depth - 1)) + frame[(depth + delay(1, 0)) * 4099 % sizeof frame] : 1;
}

static uint64_t hazard(long stale, int i) {
    return (i % 200 < 100 ? small : large)(2 + (stale << 40)) + i;
}

int main(void) {
    run_hazard();
}
