/* What the test programs share: a few globals, and work that takes time. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include "../common/values.h"

enum { N = 600 };

/* Not static, so that the optimiser knows nothing of their values. */
uint64_t out[N];
int trips = N;
int one = 1;           /* out[i - one] stays a load, where out[i - 1] would become a register */
long effort = 1;       /* scales every delay, and changes no result */
int fatal = N * 3 / 4; /* where a program that should die does so */

__attribute__((constructor)) static void read_test_settings(void) {
    const char *text = getenv("TEST_EFFORT");
    if (text)
        effort = strtol(text, NULL, 10);
    if (getenv("TEST_SURVIVE"))
        fatal = -1;
}

/* Computes for about 2 microseconds a unit and returns 0, since xorshift never reaches 0. Adding
 * the result to a value orders that value's use after the delay. */
static inline int delay(uint64_t seed, long units) {
    uint64_t x = seed | 1;
    for (long round = 1000 * units * effort; round > 0; round--) {
        x ^= x << 13;
        x ^= x >> 7;
        x ^= x << 17;
    }
    return x == 0;
}

/* A hash that takes long enough for iterations to overlap. */
static inline uint64_t work(uint64_t seed) {
    return hash(seed) + delay(seed, 1);
}

#endif
