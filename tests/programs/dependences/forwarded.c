/* While a slow iteration holds up the window, its successors finish and stay uncommitted, and
 * each reads what the one before it wrote.
 *
 * SETTINGS: chunk=1 threads=2 window=8 marks=on
 * SHOWS: parallel and forwards > 0 */
#include "support.h"

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t previous = i % 20 > 1 ? out[i - one] : 0;
        out[i] = hash(previous + i) + delay(i, i % 20 ? 0 : 50);
    }
    SHOW(out);
}
