/* Two stores share a check, and so do two loads, yet the last load must see the first store.
 *
 * SHOWS: overlapped */
#include "support.h"

struct pair {
    long whole;
    double part;
} pairs[N];

__attribute__((noinline)) uint64_t shuffle(struct pair *to, const struct pair *from, long value) {
    to->whole = value;
    double part = from->part;
    to->part = part + 1;
    return from->whole;
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++)
        out[i] = work(shuffle(&pairs[i], &pairs[i * one], i + 1));
    SHOW(out);
    SHOW(pairs);
}
