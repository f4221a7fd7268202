/* A local that every iteration reads and only a few change does not stop speculation.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

int main(void) {
    uint64_t salt = 1;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(salt + i);
        if (out[i] % 100 == 0)
            salt = out[i];
    }
    SHOW(out);
    SHOW(salt);
}
