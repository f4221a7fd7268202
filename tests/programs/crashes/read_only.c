/* A real store to read-only memory faults in its own iteration, not when a buffer is committed.
 *
 * ENDS: SIGSEGV
 * SHOWS: speculated */
#include "support.h"

const uint64_t constants[N] = {1};
uint64_t *targets[] = {out, (uint64_t *)constants};

int main(void) {
    setvbuf(stdout, NULL, _IONBF, 0);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        printf("%d", i);
        targets[i == fatal + 1 && i][i] = work(i);
        puts(" stored");
    }
}
