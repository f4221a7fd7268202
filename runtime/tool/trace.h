/* A trace file in memory. A loop's iterations are numbered from 0 through all its entries. */
#ifndef SL_TOOL_TRACE_H
#define SL_TOOL_TRACE_H

#include "observe/trace_format.h"
#include "tool/tool.h"

struct entry {
    uint64_t first, bound;
};

struct traced_loop {
    uint64_t id, threads, flags, chunk_clause;
    char *schedule_clause, *location;
    uint64_t iterations;
    LIST(struct entry) entries;
    LIST(struct sl_phase_record) phases; /* but for the process's first */
    LIST(struct sl_chunk_record) chunks;
    /* Each list is in order, and its runs do not overlap. */
    LIST(struct sl_dependence_record) dependences[SL_OCTAVES];
    LIST(struct sl_change_record) changes;
};

struct event {
    enum sl_kind kind;
    size_t loop;
    union sl_record record;
};

struct trace {
    LIST(struct traced_loop) loops;
    LIST(struct event) events;
    LIST(char *) settings;              /* NAME=VALUE */
    struct sl_phase_record first_phase; /* which created the workers */
    uint64_t first_threads;             /* of that phase; 0 if there was none */
    bool timeline_truncated, truncated;
};

enum trace_parts { WITHOUT_EVENTS, WITH_EVENTS };

/* Ends the program if the file is damaged. */
void trace_read(struct trace *, const char *path, enum trace_parts);
void trace_free(struct trace *);

#endif
