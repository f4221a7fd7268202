/* All iterations share one buffer, but each writes the part that it goes on to read.
 *
 * MATRIX: full
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

uint16_t scratch[100];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        int used = 1 + hash(i) % 100;
        for (int k = 0; k < used; k++)
            scratch[k] = hash(i + k);
        uint64_t value = work(i);
        for (int k = 0; k < 8; k++)
            value = hash(value + scratch[value % used]);
        out[i] = value;
    }
    SHOW(scratch);
    SHOW(out);
}
