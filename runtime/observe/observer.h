/* What is found out about a loop while SPECLOOP_REPORT or SPECLOOP_TRACE is set.
 *
 * O1. Observation chooses how a chunk runs (its mode), never what it computes.
 * O2. Only the oldest chunk changes an observer during a phase (W1), so it needs no lock.
 * O3. Nothing here calls malloc or waits during a phase: tables are fixed, and drop what overflows.
 */
#ifndef SL_OBSERVER_H
#define SL_OBSERVER_H

#include "observe/trace_format.h"
#include "specloop_abi.h"

#include <stdbool.h>
#include <stdio.h>

enum { SL_MAX_FINDINGS = 128, SL_NO_PLACE = 0 };

/* A place in the source, copied, since its library may be unloaded. */
struct sl_place {
    unsigned line;
    char file[124], callee[64];
};

/* Counts by pairs of places. */
struct sl_findings {
    unsigned count;
    struct sl_finding {
        uint16_t first, second;
        uint64_t count;
    } list[SL_MAX_FINDINGS];
};

/* A stage is a row of chunks of one kind: live, timed or probed. */
struct sl_stages {
    enum sl_mode mode;
    uint64_t length, done;   /* chunks of this stage */
    unsigned cycles, rounds; /* of a trace: in all, and in this cycle */
    unsigned repeats;        /* of cold chunks, in this stage */
    uint64_t live_chunks, next_sample, next_probe;
    uint64_t violations; /* of the phase, as last seen */
};

/* Nanoseconds, summed over the workers. */
struct sl_times {
    uint64_t phases, available; /* the phases' wall time, and that times their threads */
    uint64_t checked, plain;    /* committed executions */
    uint64_t squashed, commit, contention, scheduling, preempted, probed, held_back;
    /* What the committed iterations would have taken sequentially, but for the latest. */
    uint64_t estimate, unestimated_iterations;
    uint64_t sample_time, sample_iterations;
};

struct sl_observer {
    uint64_t id;
    uint64_t iterations, entry_iterations; /* committed: in all, and in this entry */
    uint64_t chunk_clause;
    const struct sl_schedule *schedule_clause;
    struct sl_stages stages;
    struct sl_times times;
    uint64_t probed_iterations;
    uint64_t probed_end;          /* no iteration from here on has a record of the probe's */
    struct sl_findings conflicts; /* write, read */
    struct sl_findings calls;     /* that serialized */
};

/* ---- places.c ---- */

/* A small number for a place, which may be NULL; SL_NO_PLACE if it is, or the table is full. */
uint16_t sl_place_number(const struct specloop_place *);
const struct sl_place *sl_place_of(uint16_t number);
void sl_findings_add(struct sl_findings *, uint16_t first, uint16_t second);
/* Most frequent first. */
void sl_findings_sort(struct sl_findings *);

/* ---- breakdown.c ---- */

enum { SL_PARTS = 9 };
struct sl_part {
    const char *key, *method;
    uint64_t nanoseconds;
};
/* Divides the threads' time, given the loop's wall time. */
void sl_breakdown(const struct sl_times *, uint64_t nanoseconds, struct sl_part[SL_PARTS]);
/* Notes how long some iterations took in place, which stands for those since the last sample. */
void sl_breakdown_sample(struct sl_times *, uint64_t iterations, uint64_t nanoseconds);

/* ---- trace.c ---- */

/* Readies the trace, if there is to be one. Only the thread that owns the team calls it. */
void sl_trace_prepare(void);
/* Appends one of the structures of trace_format.h, if there is a trace. Any worker may. */
void sl_trace_add(enum sl_kind, const void *record);
void sl_trace_forget(void);
void sl_trace_write(const char *path);
/* Opens a report or a trace for writing, once no other process is writing it. NULL on failure. */
FILE *sl_trace_open(const char *path);

#endif
