/* Without optimisation and with exceptions, a cleanup is pending while the loop runs.
 *
 * FLAGS: -O0 -fexceptions
 * SHOWS: overlapped */
#include "support.h"

static void finish(const int *count) {
    printf("%d\n", *count);
    SHOW(out);
}

__attribute__((nothrow)) static uint64_t step(int i) {
    return work(i);
}

int main(void) {
    __attribute__((cleanup(finish))) int count = trips;
#pragma specloop
    for (int i = 0; i < count; i++)
        out[i] = step(i);
}
