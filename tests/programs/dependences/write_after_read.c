/* Each iteration reads elements that later ones overwrite, and must see the old values.
 *
 * MATRIX: full
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

int main(void) {
    for (int i = 0; i < N; i++)
        out[i] = hash(i);
#pragma specloop
    for (int i = 0; i < trips - 9; i++)
        out[i] = work(out[i + 1]) + out[i + 1 + hash(i) % 9];
    SHOW(out);
}
