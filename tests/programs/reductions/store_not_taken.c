/* Stores whose conditions never hold have addresses that cannot be written.
 *
 * SHOWS: parallel */
#include "support.h"

short *nowhere;
static const short limits[4] = {5, 6, 7, 8};
short *ceilings = (short *)limits;

int main(void) {
    double sum = 0;
    short *overflow = nowhere;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        sum += real(work(i));
        if (sum > 1e30)
            *overflow = 1;
    }
    printf("%a\n", sum);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t seed = out[i] = work(i);
        short level = (short)(seed >> 8 & 3);
        if (level > ceilings[seed % 4])
            ceilings[seed % 4] = level;
    }
    SHOW(out);
}
