#define _GNU_SOURCE
#include "specloop.h"

#include <sched.h>

static _Thread_local int chosen;

int specloop_set_threads(int threads) {
    int previous = chosen;
    chosen = threads;
    return previous;
}

int specloop_threads(void) {
    cpu_set_t allowed;
    if (chosen > 0)
        return chosen;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}
