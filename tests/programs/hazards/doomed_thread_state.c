/* A doomed chunk sets errno, raises floating-point flags and writes a thread-local variable.
 * None of it shows.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

#include <errno.h>
#include <fenv.h>
#include <math.h>

_Thread_local long touched;
double results[N];

static uint64_t hazard(long stale, int i) {
    results[i] = log(1 - 2.0 * (double)stale) + 1 / (1 - (double)stale);
    if (stale)
        touched = i;
    return i;
}

int main(void) {
    errno = 0;
    feclearexcept(FE_ALL_EXCEPT);
    run_hazard();
    printf("%d %d %ld\n", errno == EDOM, fetestexcept(FE_INVALID | FE_DIVBYZERO), touched);
}
