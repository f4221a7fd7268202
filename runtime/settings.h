/* The environment variables, read once, when the first loop is entered. */
#ifndef SL_SETTINGS_H
#define SL_SETTINGS_H

#include "specloop_abi.h"

#include <stdbool.h>

enum { SL_MAX_WINDOW = 1024 };

enum sl_bind { SL_BIND_CLOSE, SL_BIND_SPREAD, SL_BIND_NONE, SL_BIND_LIST };
enum sl_memory { SL_MEMORY_LOCAL, SL_MEMORY_INTERLEAVE };
enum sl_squash { SL_SQUASH_EXCLUSIVE, SL_SQUASH_INCLUSIVE };
enum sl_marks_use { SL_MARKS_AUTO, SL_MARKS_ON, SL_MARKS_OFF };

/* Zero or NULL stands for a variable that is unset or bad. */
struct sl_settings {
    unsigned threads;
    unsigned usable_cpus, quota; /* how many can run at once; a container's limit on that */
    unsigned default_threads;
    unsigned window;
    uint64_t chunk;
    const struct sl_schedule *schedule;
    enum sl_bind bind;
    unsigned cpus[SPECLOOP_MAX_THREADS];
    unsigned cpu_count;
    enum sl_memory memory;
    enum sl_squash squash;
    bool forward, fallback;
    enum sl_marks_use marks;
    uint64_t noise;
    char *report, *trace;
};

extern struct sl_settings sl_settings;

void sl_settings_read(void);

/* The schedule for a loop, given its clauses or NULL and 0. */
const struct sl_schedule *sl_settings_schedule(const char *name, uint64_t chunk);
/* Whether the governor may choose the original loop, which would leave nothing to trace. */
static inline bool sl_settings_governed(void) {
    return sl_settings.fallback && !sl_settings.trace;
}
unsigned sl_settings_window(unsigned threads);

/* The threads for a loop that the calling thread enters, given its clause or 0. */
unsigned sl_settings_threads(unsigned clause);
/* Whether specloop_set_threads decides that, so that it may change. */
bool sl_settings_threads_chosen(void);

#endif
