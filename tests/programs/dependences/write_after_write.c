/* Iterations overwrite each other's stores and read none of them: the last writer must win.
 *
 * MATRIX: full
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

uint8_t cells[200];
uint64_t last;

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        cells[value % 200] = value >> 8;
        if (value % 5 == 0)
            last = value;
    }
    SHOW(cells);
    SHOW(last);
}
