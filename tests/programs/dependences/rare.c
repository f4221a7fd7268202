/* Random reads and writes of a table, of which a few hit what a recent iteration wrote.
 *
 * MATRIX: full
 * ALWAYS: parallel
 * SHOWS: overlapped and violations > 0 */
#include "support.h"

enum { CELLS = 400 };
uint64_t cells[CELLS];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++)
        cells[hash(i) % CELLS] = out[i] = work(i + cells[hash(i + N) % CELLS]);
    SHOW(cells);
    SHOW(out);
}
