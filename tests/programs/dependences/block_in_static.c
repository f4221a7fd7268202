/* The loop writes a block that it has just allocated, and a callee reads it through a static.
 *
 * SHOWS: parallel and speculative_iterations > 0 */
#include "support.h"

static uint64_t *block;

__attribute__((noinline)) static uint64_t peek(int at) {
    return block[at];
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t *fresh = malloc(4 * sizeof *fresh);
        block = fresh;
        fresh[i % 4] = hash(i);
        out[i] = work(peek(i % 4));
        free(fresh);
    }
    SHOW(out);
}
