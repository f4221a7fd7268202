/* A call that cannot be speculated costs only when it is made: three times in one loop, never in
 * the other.
 *
 * ALWAYS 1: parallel and 1 <= serializations <= 3
 * ALWAYS 2: parallel and serializations == 0
 * SHOWS: overlapped */
#include "support.h"

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++)
        out[i] = work(i) + (i % 200 == 100 ? rand() : 0);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(out[i]);
        if (out[i] == 0)
            perror("impossible");
    }
    SHOW(out);
}
