/* Locals declared outside the loop carry values between iterations through memory, even when
 * they look like scratch.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

int main(void) {
    uint64_t scratch[8] = {0};
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        if (i % 70 != 69)
            scratch[i % 2] = value;
        out[i] = scratch[(i + (value == 0)) % 2];
    }
    SHOW(out);
}
