/* Work that needs no core, so that a small machine can run a wide window. It stands in for a
 * function of libm, because chunks call those as they are. Compiled without the pass. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>

/* Nanoseconds. Only a trace needs it busy, and the ratios that it yields do not depend on BUSY. */
enum { ASLEEP = 1000000, BUSY = 150000 };

static bool busy;

static __attribute__((constructor)) void choose(void) {
    busy = getenv("SPECLOOP_TRACE") != NULL;
}

static uint64_t now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

double erfc(double value) {
    if (!busy)
        nanosleep(&(struct timespec){.tv_nsec = ASLEEP}, NULL);
    for (uint64_t end = busy ? now() + BUSY : 0; now() < end;)
        continue;
    return value;
}
