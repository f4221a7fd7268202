/* Where every iteration needs the one before, the original loop runs, and the report says why.
 *
 * MATRIX: unforced
 * SETTINGS: fallback=on chunk=adaptive
 * SHOWS: fallback and parallel_iterations < iterations / 2 */
#include "support.h"

int main(void) {
#pragma specloop
    for (int i = 1; i < 10000 * trips; i++)
        out[i % N] = hash(out[(i - 1) % N] + out[out[(i - 1) % N] % N]);
    SHOW(out);
}
