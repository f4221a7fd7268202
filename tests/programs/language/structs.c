/* Structs assigned, passed and returned by value, small and larger than a line.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

struct small {
    char tag[3];
};
struct large {
    uint64_t words[21];
};
struct small smalls[N];
struct large larges[N];

__attribute__((noinline)) struct large advance(struct large value, struct small key) {
    value.words[(unsigned char)key.tag[1] % 21] = work(digest(&value, sizeof value));
    return value;
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        smalls[i] = (struct small){{1, (char)i, 3}};
        larges[i] = advance(larges[hash(i) % N], smalls[i / 2]);
        if (i % 7 == 0)
            larges[hash(i + N) % N] = larges[i];
    }
    SHOW(smalls);
    SHOW(larges);
}
