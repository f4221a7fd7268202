/* Where an iteration costs less than buffering its store, the original loop runs.
 *
 * MATRIX: unforced
 * SETTINGS: fallback=on chunk=adaptive
 * SHOWS: fallback and parallel_iterations < iterations / 2 */
#include "support.h"

uint32_t cells[100 * N];

int main(void) {
    for (int pass = 0; pass < 200; pass++) {
#pragma specloop
        for (int i = 0; i < 100 * trips; i++)
            cells[i] = (cells[i] ^ i) + pass;
    }
    SHOW(cells);
}
