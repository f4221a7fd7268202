/* Integer reductions of every operator and width, in locals, some under a condition.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

int main(void) {
    uint64_t sum = 5, product = 3, any = 0, all = -1, parity = 9;
    unsigned __int128 wide = 0;
    uint8_t narrow = 0;
    int count = 0, debt = 1000;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        sum += value;
        product *= value | 1;
        any |= 1ULL << value % 1000 / 16;
        all &= ~(1ULL << value % 3000 / 50);
        parity ^= value;
        wide += value;
        narrow += value;
        debt -= (int)(value % 100);
        if (value % 3 == 0)
            count++;
    }
    printf("%lx %lx %lx %lx %lx %d %d %d\n", sum, product, any, all, parity, narrow, count, debt);
    SHOW(wide);
}
