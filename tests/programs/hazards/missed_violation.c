/* Tiny iterations race to read a cell just as their predecessors write it, thousands of
 * times.
 *
 * SETTINGS: chunk=1 marks=on
 * ALWAYS: parallel
 * SHOWS: violations > 0 */
#include "support.h"

struct {
    _Alignas(64) uint64_t value;
} cells[4];

int main(void) {
#pragma specloop
    for (int i = 0; i < 5 * trips; i++) {
        uint64_t choice = hash(i), value = cells[choice % 4].value + i;
        for (uint64_t spin = choice >> 57; spin; spin--)
            value = hash(value);
        cells[(choice >> 8) % 4].value = value;
    }
    SHOW(cells);
}
