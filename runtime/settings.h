/* The environment variables, read once, when the first loop is entered. */
#ifndef SL_SETTINGS_H
#define SL_SETTINGS_H

#include "specloop_abi.h"

#include <stdbool.h>

enum { SL_MAX_WINDOW = 1024 };

enum sl_bind { SL_BIND_CLOSE, SL_BIND_SPREAD, SL_BIND_NONE, SL_BIND_LIST };
enum sl_marks_use { SL_MARKS_AUTO, SL_MARKS_ON, SL_MARKS_OFF };

/* Zero or NULL stands for a variable that is unset or bad. */
struct sl_settings {
    unsigned threads;
    unsigned usable_cpus;
    unsigned window;
    uint64_t chunk;
    const struct sl_schedule *schedule;
    enum sl_bind bind;
    unsigned cpus[SPECLOOP_MAX_THREADS];
    unsigned cpu_count;
    bool fallback;
    enum sl_marks_use marks;
    uint64_t noise;
    char *report;
};

extern struct sl_settings sl_settings;

void sl_settings_read(void);

/* The threads for a loop that the calling thread enters, given its clause or 0. */
unsigned sl_settings_threads(unsigned clause);
/* Whether specloop_set_threads decides that, so that it may change. */
bool sl_settings_threads_chosen(void);

#endif
