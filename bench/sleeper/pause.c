/* Work that needs no core, so that a small machine can run a wide window. It stands in for a
 * function of libm, because chunks call those as they are. Compiled without the pass. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>

enum { PAUSE = 1000000 }; /* nanoseconds */

/* A trace measures CPU time. */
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
        nanosleep(&(struct timespec){.tv_nsec = PAUSE}, NULL);
    for (uint64_t end = busy ? now() + PAUSE : 0; now() < end;)
        continue;
    return value;
}
