/* A short loop that is entered often stays out of the window, and its iterations are still
 * counted.
 *
 * MATRIX: unforced
 * SETTINGS: fallback=on chunk=adaptive
 * SHOWS: fallback and parallel_iterations < iterations / 10 and iterations == 12000 */
#include "support.h"

int main(void) {
    for (int entry = 0; entry < 2000; entry++) {
#pragma specloop
        for (int i = 0; i < trips / 100; i++)
            out[i] = hash(out[i] + entry);
    }
    SHOW(out);
}
