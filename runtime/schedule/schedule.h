/* How long each chunk is. A schedule is two functions in a file of its own, listed in schedule.c
 * and in SPECLOOP_SCHEDULES. Both are called under the window's lock, and must not use floating
 * point. */
#ifndef SL_SCHEDULE_H
#define SL_SCHEDULE_H

#include <stdbool.h>
#include <stdint.h>

#define SL_MAX_CHUNK ((uint64_t)1 << 40)

/* Where the loop stands when a chunk is claimed. */
struct sl_position {
    uint64_t first;     /* the chunk's first iteration */
    uint64_t remaining; /* from there on, or 0 if unknown */
    uint64_t requested; /* from SPECLOOP_CHUNK or the pragma, or 0 */
    uint64_t cost;      /* picoseconds that an iteration takes sequentially, or 0 if unknown */
    unsigned threads;
};

/* How a committed chunk went. */
struct sl_outcome {
    uint64_t iterations;
    uint64_t nanoseconds; /* of its last execution */
    uint64_t lines;       /* that it buffered */
    bool violated;
};

/* A schedule's memory: zero at first, and kept from one run of a loop to the next. */
struct sl_pace {
    uint64_t words[4];
};

struct sl_schedule {
    const char *name;
    uint64_t (*size)(struct sl_pace *, const struct sl_position *);
    void (*observe)(struct sl_pace *, const struct sl_outcome *); /* may be NULL */
};

extern const struct sl_schedule sl_schedule_adaptive, sl_schedule_fixed, sl_schedule_meseta;
extern const char sl_schedule_names[];

const struct sl_schedule *sl_schedule_find(const char *name);

#endif
