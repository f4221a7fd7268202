/* Loops left by break, return and goto. Nothing that later iterations stored may remain.
 *
 * SHOWS: speculated */
#include "support.h"

__attribute__((noinline)) static int find(uint64_t wanted) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(i + N);
        if (out[i] == wanted)
            return i;
    }
    return -1;
}

int main(void) {
    int i;
#pragma specloop
    for (i = 0;; i++) {
        out[i] = work(i);
        if (out[i] == hash(401))
            break;
        out[i]++;
    }
    SHOW(out);
    printf("%d %d\n", i, find(hash(N + 302)));
    SHOW(out);
    printf("%d\n", find(0));

    uint64_t value;
    int k = 0;
#pragma specloop
    for (i = 0; i < trips; i++) {
        value = out[i] = work(i + 2 * N);
        if (value == hash(2 * N + 500))
            goto late;
        for (k = 0; k < 3; k++)
            if (value + k == hash(2 * N + 499) + 1)
                goto early;
    }
    puts("ran to the end");
late:
    puts("not the first exit");
early:
    printf("%d %d\n", i, k);
    SHOW(out);
}
