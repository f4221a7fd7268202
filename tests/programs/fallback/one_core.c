/* Two threads that must share one core gain nothing, as when the cores are busy, and the runtime
 * notices.
 *
 * MATRIX: unforced
 * SETTINGS: fallback=on chunk=adaptive threads=2
 * SHOWS: fallback and parallel_iterations < iterations / 2 */
#define _GNU_SOURCE
#include "support.h"

#include <sched.h>

int main(void) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
#pragma specloop
    for (int i = 0; i < 10 * trips; i++)
        out[i % N] = work(i);
    SHOW(out);
}
