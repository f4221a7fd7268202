/* A local whose address is only lent to a function that the pass cannot see is written by it.
 *
 * SHOWS: parallel and speculative_iterations > 0 */
#include "support.h"

static void fill(__attribute__((noescape)) uint64_t *result, int i) {
    *result = hash(i);
}

void (*filler)(__attribute__((noescape)) uint64_t *, int) = fill;

int main(void) {
    uint64_t result = 0;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        filler(&result, i);
        out[i] = work(result);
    }
    SHOW(out);
}
