/* A static array whose address never leaves its function is reached by name and by a pointer.
 *
 * SHOWS: overlapped */
#include "support.h"

static uint64_t cells[N][4];

int main(void) {
    uint64_t *alias = &cells[0][one];
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t seed = work(i);
        uint64_t *row = cells[i];
        uint64_t first = row[0];
        alias[4 * i] = seed;
        out[i] = first + row[1];
        row[0] = seed;
    }
    SHOW(out);
}
