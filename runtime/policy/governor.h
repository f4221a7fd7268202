/* Whether speculation pays. The governor times short sequential samples, keeps a balance of what
 * the parallel stretches between them have won or lost, and pauses speculation when that turns
 * negative, for many times the loss and longer each time. */
#ifndef SL_GOVERNOR_H
#define SL_GOVERNOR_H

#include "counts.h"

#include <stdbool.h>

struct sl_batch {
    uint64_t chunks, iterations, time, slowest_iterations, slowest_time;
};

struct sl_governor {
    uint64_t cost; /* picoseconds a sequential iteration, or 0 */
    uint64_t sample_time, sample_iterations;
    bool sampled;      /* the cost is recent enough to go by */
    bool needs_sample; /* iterations are too light or too entangled to start without one */
    bool blind;        /* this phase started without one */
    uint64_t stretch_time, stretch_limit;
    struct sl_counts stretch; /* in parallel since the last sample */
    struct sl_batch batch, last_batch;
    uint64_t grace; /* parallel time that is yet to go unjudged */
    int64_t balance, pause;
    uint64_t paused_time, paused_iterations;
    uint64_t defeated_cost; /* of a parallel iteration, in the stretch that caused the pause */
    unsigned defeats;
    uint64_t total_time, total_iterations, entries, last_entry_time;
    const char *reason; /* why it last chose the original loop, or NULL */
};

/* Where one entry into the loop stands. */
struct sl_entry {
    uint64_t done, remaining; /* iterations; remaining is 0 if unknown */
    uint64_t time;
    bool open_ended, cold;
};

/* How many iterations to run sequentially now; 0 asks for a parallel phase. */
uint64_t sl_governor_plan(struct sl_governor *, const struct sl_entry *);
/* The same when there can be no phase now. */
uint64_t sl_governor_refused(struct sl_governor *, const char *reason);

void sl_governor_sequential(struct sl_governor *, uint64_t iterations, uint64_t elapsed);
/* Accounts for part of a phase. Returns whether the phase should go on. */
bool sl_governor_parallel(struct sl_governor *, const struct sl_counts *, uint64_t elapsed);
void sl_governor_mispredicted(struct sl_governor *);

/* An entry is over. Returns the credit with which entries like it may skip the runtime. */
int64_t sl_governor_leave(struct sl_governor *, const struct sl_entry *, uint64_t bound);

#endif
