/* errno as libm sets it: tested within each iteration, left standing for later ones, and read
 * after the loop.
 *
 * ALWAYS: parallel
 * SHOWS 1: speculated
 * SHOWS 2: overlapped */
#include "support.h"

#include <errno.h>
#include <math.h>

/* Opaque, or the optimiser would move the calls past the reads of errno in both builds. */
__attribute__((noinline)) static int current_errno(void) {
    return errno;
}

double results[N];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        double x = (double)(work(i) % 2000) - 500;
        errno = 0;
        results[i] = i % 2 ? log(x) : exp(x);
        out[i] = current_errno();
    }
    SHOW(out);
    errno = EINTR;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        double x = (double)(work(i) % 100);
        results[i] = i < 300 ? log(i == 200 ? -1 - x : 1 + x) : exp(i == 400 ? x + 1000 : x);
        out[i] = current_errno();
    }
    printf("%d\n", current_errno());
    SHOW(out);
    SHOW(results);
}
