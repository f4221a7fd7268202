/* Loads and stores of 1 to 16 bytes at any offset overlap in part, and straddle lines.
 *
 * MATRIX: full
 * ALWAYS: parallel
 * SHOWS: overlapped and violations > 0 */
#include "support.h"

enum { BYTES = 4096 };
_Alignas(64) unsigned char arena[BYTES + 16];

/* Constant sizes, so that the copies become plain loads and stores. */
static inline void copy(void *to, const void *from, uint64_t kind) {
    switch (kind % 6) {
    case 0:
        memcpy(to, from, 1);
        break;
    case 1:
        memcpy(to, from, 2);
        break;
    case 2:
        memcpy(to, from, 3);
        break;
    case 3:
        memcpy(to, from, 4);
        break;
    case 4:
        memcpy(to, from, 8);
        break;
    default:
        memcpy(to, from, 16);
    }
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t choice = hash(i), value[2] = {i, i};
        copy(value, arena + choice % BYTES, choice >> 12);
        value[0] = value[1] = work(value[0] + 3 * value[1]);
        unsigned char *target = arena + (choice >> 20) % BYTES;
        copy(target, value, choice >> 32);
        copy(value, target, choice >> 40); /* partly its own bytes, partly older ones */
        out[i] = value[0] + 3 * value[1];
    }
    SHOW(arena);
    SHOW(out);
}
