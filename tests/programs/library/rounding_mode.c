/* Every thread rounds as the one that entered the loop does, also after an iteration changes the
 * mode.
 *
 * FLAGS: -frounding-math
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

#include <fenv.h>
#include <math.h>

double results[N];

__attribute__((noinline)) static void divide(int change_at) {
    double sum = 0;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        if (i == change_at)
            fesetround(FE_TOWARDZERO);
        double x = real(work(i));
        results[i] = x / 3 + rint(x) + (double)(x / 7.0L);
        sum += x;
    }
    SHOW(results);
    SHOW(sum);
}

int main(void) {
    divide(-1);
    fesetround(FE_UPWARD);
    divide(-1);
    fesetround(FE_DOWNWARD);
    divide(N / 2);
    printf("%d\n", fegetround() == FE_TOWARDZERO);
}
