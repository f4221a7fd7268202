/* Each iteration writes its own elements, down to single bytes of lines that its neighbours
 * write too.
 *
 * MATRIX: full
 * ALWAYS: parallel and violations == 0 and iterations == 600
 * SHOWS: speculated */
#include "support.h"

uint8_t bytes[N];
uint16_t halves[N];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i + bytes[i]);
        out[i] = value;
        bytes[i] = value;
        halves[i] = halves[i] * 3 + value;
    }
    SHOW(out);
    SHOW(bytes);
    SHOW(halves);
}
