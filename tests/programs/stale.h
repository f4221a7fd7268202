/* A loop in which a speculative chunk is all but certain to read a stale value.
 *
 * Every so often an iteration takes very long, and only then clears the next one's flag. The
 * program supplies hazard(), whose `stale` is always 0 in the sequential run. When it is 1, the
 * chunk is doomed, and the function does something terrible. A squash shows that this happened. */
#ifndef STALE_H
#define STALE_H

#include "support.h"

enum { PERIOD = 100 };

static uint64_t hazard(long stale, int i);

long flags[N];

static inline void run_hazard(void) {
    for (int i = 1; i < N; i += PERIOD)
        flags[i] = 1;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(hazard(flags[i], i));
        if (i % PERIOD == 0)
            flags[i + 1] = delay(i, 100);
    }
    SHOW(out);
}

#endif
