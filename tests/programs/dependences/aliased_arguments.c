/* One function gets disjoint arrays, then the same array, then overlapping ones. What it only
 * reads at first is written later.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

__attribute__((noinline)) static void transform(uint64_t *to, const uint64_t *from, int count) {
#pragma specloop
    for (int i = 0; i < count; i++)
        to[i] = work(from[i] + i);
}

int main(void) {
    transform(out, out + N / 2, trips / 2);
    transform(out, out, trips);
    transform(out + 1, out, trips / 4);
    transform(out, out + 1, trips - 1);
    SHOW(out);
}
