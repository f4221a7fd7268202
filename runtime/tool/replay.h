/* Replays a loop's model through a simulated window. The schedule, the choice of marks and the
 * governor are the runtime's own, under its settings. */
#ifndef SL_TOOL_REPLAY_H
#define SL_TOOL_REPLAY_H

#include "counts.h"
#include "tool/model.h"

struct scenario {
    unsigned threads;
    struct costs costs;
    bool without_conflicts, without_serial_calls;
};

struct outcome {
    double nanoseconds;
    struct sl_counts counts;
};

struct outcome replay(const struct model *, const struct scenario *);

#endif
