/* The floating-point flags after the loop are those raised before it and in it, each by one
 * iteration, and no others.
 *
 * FLAGS: -ffp-exception-behavior=strict
 * SHOWS: speculated */
#include "support.h"

#include <fenv.h>

double divisors[N], results[N];

__attribute__((noinline)) static void divide(void) {
#pragma specloop
    for (int i = 0; i < trips / 4; i++)
        results[i] = 0x1p100 / divisors[i + delay(i, 1)];
}

int main(void) {
    for (int odd_one = 60; odd_one < 76; odd_one++) {
        for (int i = 0; i < N; i++)
            divisors[i] = 2;
        divisors[odd_one] = odd_one % 3 == 0 ? 0 : odd_one % 3 == 1 ? 0x1p-1000 : 4;
        feclearexcept(FE_ALL_EXCEPT);
        feraiseexcept(odd_one % 2 ? FE_INVALID : 0);
        divide();
        printf("%x\n", fetestexcept(FE_ALL_EXCEPT));
    }
}
