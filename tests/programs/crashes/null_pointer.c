/* A real bad store kills the program, after exactly the output before it.
 *
 * ENDS: SIGSEGV
 * SHOWS: speculated */
#include "support.h"

uint64_t *targets[] = {out, NULL};

int main(void) {
    setvbuf(stdout, NULL, _IOLBF, 0);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        printf("before %d\n", i);
        targets[i == fatal][i] = work(i);
        printf("after %d\n", i);
    }
}
