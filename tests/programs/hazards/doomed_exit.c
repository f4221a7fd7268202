/* A stale value makes a chunk leave the loop, which must go on.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 and iterations == 600 */
#include "support.h"

int limit = 1;

int main(void) {
    int i;
#pragma specloop
    for (i = 0; i < limit; i++) {
        out[i] = work(i);
        if (i + 1 == limit && limit < trips)
            limit = (limit + 60 < trips ? limit + 60 : trips) + delay(i, 50);
    }
    printf("%d\n", i);
    SHOW(out);
}
