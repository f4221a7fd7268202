/* A body with continue, a switch that falls through, and a cycle that can be entered at two
 * places.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        switch (value % 7) {
        case 0:
            continue;
        case 1:
            value *= 3; /* falls through */
        case 2:
            value += 5;
            break;
        case 3:
            goto odd;
        default:
            value = ~value;
        }
    even:
        out[i] = out[i] * 3 + value;
        value /= 5;
    odd:
        out[i] ^= value;
        value /= 3;
        if (value > 1000)
            goto even;
    }
    SHOW(out);
}
