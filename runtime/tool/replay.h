/* Replays a loop's model through a simulated window. The schedule, the choice of marks and the
 * governor are the runtime's own, under its settings. */
#ifndef SL_TOOL_REPLAY_H
#define SL_TOOL_REPLAY_H

#include "counts.h"
#include "tool/model.h"

struct scenario {
    unsigned threads, window;
    struct costs costs;
    bool started; /* an earlier loop has started the team */
    bool without_conflicts, without_serial_calls, without_governor;
    /* If not 0, the loop is one entry of this many iterations, all of its mean work. */
    uint64_t even_iterations;
};

struct outcome {
    double nanoseconds, work;
    struct sl_counts counts;
    bool started;
};

struct outcome replay(const struct model *, const struct scenario *);

#endif
