/* qsort and bsearch on shared rows, with a callback that reads shared data. Equal keys must land
 * where the C library puts them.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

enum { LENGTH = 20 };
struct item {
    int key, origin;
} rows[N][LENGTH];
int ranks[8] = {3, 1, 4, 7, 5, 0, 2, 6};

static int by_rank(const void *a, const void *b) {
    return ranks[((const struct item *)a)->key] - ranks[((const struct item *)b)->key];
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        for (int k = 0; k < LENGTH; k++)
            rows[i][k] = (struct item){(int)(value >> 3 * k & 7), k};
        qsort(rows[i], LENGTH, sizeof(struct item), by_rank);
        struct item wanted = {i % 8, 0};
        struct item *found = bsearch(&wanted, rows[i], LENGTH, sizeof wanted, by_rank);
        out[i] = found ? found->origin : -1;
    }
    SHOW(rows);
    SHOW(out);
}
