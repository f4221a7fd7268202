/* Marked loops inside a marked loop, directly and in a callee that is also called on its own.
 *
 * SHOWS 1: speculative_iterations >= 60
 * SHOWS 2: speculated */
#include "support.h"

uint64_t grid[N][4];

__attribute__((noinline)) static void stir(uint64_t *row, int count) {
#pragma specloop
    for (int k = 0; k < count; k++)
        row[k] = work(row[k] + k);
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips / 3; i++) {
#pragma specloop
        for (int k = 0; k < trips / 150; k++)
            grid[i][k] = hash(i + k);
        stir(grid[i], trips / 150);
    }
    stir(out, trips);
    SHOW(grid);
    SHOW(out);
}
