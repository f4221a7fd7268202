/* The iteration that leaves the loop is slow. Those after it print, allocate, crash and spin,
 * and none of it shows.
 *
 * SETTINGS: chunk=1
 * SHOWS: overlapped */
#include "support.h"

uint64_t *pointers[N], cell;
long lengths[N];

__attribute__((noinline)) static void search(int last) {
#pragma specloop
    for (int i = 0;; i++) {
        printf("%d\n", i);
        out[i] = work(*pointers[i] + i);
        for (long k = 0; k < lengths[i]; k++)
            out[i] = hash(out[i]);
        if (i + delay(i, i == last ? 100 : 0) == last)
            break;
    }
}

int main(void) {
    for (int last = 50; last < 56; last++) {
        for (int i = 0; i < N; i++) {
            pointers[i] = i <= last || last % 3 ? &cell : NULL;
            lengths[i] = i <= last || last % 3 != 1 ? 1 : 1L << 60;
        }
        search(last);
        SHOW(out);
    }
}
