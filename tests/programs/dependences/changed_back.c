/* A cell holds a wrong value for most of an iteration, and the old one again at its end. A chunk
 * that saw the passing value must not commit, though memory looks untouched.
 *
 * ALWAYS: parallel
 * SHOWS: squashes > 0 */
#include "support.h"

uint64_t cell = 7;
uint64_t *alias = &cell;

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t seen = alias[out[i]]; /* index 0, but not to the optimiser */
        cell = seen + i + 1;
        out[i] = work(*alias);
        out[i] += alias[out[i] == 0];
        *alias = 7;
    }
    SHOW(out);
    SHOW(cell);
}
