/* A value that leaves the loop holds two sums, and needs the earlier chunks' part of both.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

int main(void) {
    uint64_t credit = 0, debit = 0, turnover;
    int i = 0;
#pragma specloop
    do {
        uint64_t value = work(i);
        credit += value % 1000;
        debit += value % 77;
        turnover = credit + debit;
        /* Keeps the optimiser from computing the total only after the loop. */
        for (uint64_t fee = value % 64; fee; fee /= 3)
            turnover += hash(fee);
    } while (++i < trips);
    SHOW(turnover);
}
