/* Values used after the loop: from its last iteration, and from the last one that set them.
 *
 * ALWAYS: parallel
 * SHOWS: speculated */
#include "support.h"

int main(void) {
    uint64_t last = 0, pair[2] = {0, 0}, *where = out;
    double real_last = 0;
    int i;
#pragma specloop
    for (i = 0; i < trips; i++) {
        last = work(i);
        real_last = real(last);
        pair[last % 2] = last;
        if (last % 150 == 0)
            where = out + i;
    }
    printf("%d %lx %a %td\n", i, last, real_last, where - out);
    SHOW(pair);
}
