/* Reductions hold only the terms before an exit: one in mid-iteration, and one that the sum
 * itself decides.
 *
 * SHOWS 1: speculated */
#include "support.h"

int bins[4];

int main(void) {
    double before = 0, after = 0;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        before += real(value);
        bins[value % 4]++;
        if (value == hash(450))
            break;
        after += real(value);
    }
    long budget = 0;
    int i;
#pragma specloop
    for (i = 0; i < trips && budget < 20000; i++)
        budget += (long)(work(i) % 100);
    printf("%a %a %ld %d\n", before, after, budget, i);
    SHOW(bins);
}
