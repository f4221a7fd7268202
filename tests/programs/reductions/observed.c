/* Updates that look like reductions, but whose running values are read, reset or reached through
 * another pointer, sometimes only rarely.
 *
 * ALWAYS: parallel */
#include "support.h"

uint64_t bins[4], total;
uint64_t *aliases[] = {&total, &bins[1], &bins[2]};

int main(void) {
    uint64_t prefix = 0, mixed = 1;
    double resetting = 0;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        prefix += value;
        total += value;
        bins[value % 4] += i;
        resetting += real(value);
        mixed = value % 2 ? mixed + value : mixed ^ value;
        if (value % 11 == 0)
            out[i] = prefix + *aliases[i % 3];
        if (value % 37 == 0)
            *aliases[i % 3] = i;
        if (value % 41 == 0)
            ((unsigned char *)bins)[i % sizeof bins] += 200;
        if (value % 97 == 0)
            resetting = 0;
    }
    printf("%lx %lx %lx %a\n", prefix, total, mixed, resetting);
    SHOW(bins);
    SHOW(out);
}
