/* exit in the loop gives its status, flushes the output so far, and runs handlers that see
 * memory and sums as of that iteration.
 *
 * ENDS: exit 3
 * SHOWS: speculated */
#include "support.h"

double sum;

static void at_exit(void) {
    SHOW(out);
    SHOW(sum);
}

int main(void) {
    atexit(at_exit);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(i);
        sum += real(out[i]);
        printf("%d\n", i);
        if (fatal >= 0 && i >= fatal)
            exit(3 + i - fatal);
    }
}
