/* Every iteration reads what the one before wrote, and its result decides where it writes.
 *
 * MATRIX: full
 * ALWAYS: parallel
 * SHOWS: violations > 0 and squashes > 0 */
#include "support.h"

uint64_t cells[16];

int main(void) {
#pragma specloop
    for (int i = 1; i < trips; i++) {
        uint64_t value = work(out[i - one] + cells[out[i - one] % 16]);
        cells[value % 16] = value + i;
        out[i] = value;
    }
    SHOW(cells);
    SHOW(out);
}
