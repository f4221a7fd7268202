/* What is kept of each loop in the source, across its entries. A site outlives its library. */
#ifndef SL_SITE_H
#define SL_SITE_H

#include "counts.h"
#include "observe/observer.h"
#include "os/os.h"
#include "policy/detection.h"
#include "policy/governor.h"
#include "schedule/schedule.h"

struct sl_lessons {
    struct sl_governor governor;
    struct sl_detection detection;
    struct sl_pace pace;
    unsigned surprises; /* that came close together */
};

struct sl_site {
    volatile AO_t next;
    unsigned line;
    struct sl_observer *observer; /* NULL unless there is to be a report or a trace */
    struct sl_lock lock;          /* of all below */
    struct sl_lessons lessons;
    struct sl_counts counts;
    uint64_t nanoseconds, entries;
    unsigned threads;
    uint32_t flags; /* the loop's */
    char file[];
};

/* Finds or makes the site of a place in the source; NULL if memory is short. */
struct sl_site *sl_site_find(const char *file, unsigned line);

const char *sl_site_base_name(const struct sl_site *);

void sl_site_lock(struct sl_site *);
void sl_site_unlock(struct sl_site *);

/* The sites in order of first entry. The list only grows. */
struct sl_site *sl_site_first(void);
struct sl_site *sl_site_next(const struct sl_site *);

#endif
