/* An inner loop reads, through another pointer, what it wrote between two stores to one row.
 *
 * SHOWS: overlapped */
#include "support.h"

enum { WIDTH = 64 };

struct pair {
    uint64_t first, second;
};

static void weave(struct pair *to, const struct pair *from, long count) {
    for (long k = 0; k < count; k++) {
        to[k].first = hash(k);
        to[k].second = from[k].first + 1;
    }
}

void (*weaver)(struct pair *, const struct pair *, long) = weave;

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        struct pair row[WIDTH] = {0};
        weaver(row, row, WIDTH);
        out[i] = work(digest(row, sizeof row) + i);
    }
    SHOW(out);
}
