/* The trace file, as the runtime writes it and the tool reads it; docs/report.md describes it. */
#ifndef SL_TRACE_FORMAT_H
#define SL_TRACE_FORMAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SL_TRACE_MAGIC "specloop-trace"
/* The variables that shape a prediction; a trace keeps those that were set. */
#define SL_TRACE_SETTINGS                                                                          \
    "SPECLOOP_CHUNK", "SPECLOOP_SCHEDULE", "SPECLOOP_WINDOW", "SPECLOOP_FALLBACK",                 \
        "SPECLOOP_MARKS", "SPECLOOP_FORWARD", "SPECLOOP_SQUASH"

enum { SL_TRACE_VERSION = 1, SL_REPORT_VERSION = 1 };

/* How a chunk is run. In all modes but the first it is alone in the window. */
enum sl_mode {
    SL_LIVE,     /* as it would be unobserved */
    SL_PLAIN,    /* in place */
    SL_BUFFERED, /* on a buffer to its end, although it is the oldest */
    SL_MARKED,   /* the same, with marks */
    SL_PROBED,   /* in place, an iteration at a time, with every access noted */
    SL_MODES
};

/* What a worker is doing. Those up to SL_COMMITTING are done to a chunk, and are spans. */
enum sl_activity {
    SL_SPECULATING,
    SL_RUNNING_PLAINLY, /* as the oldest chunk */
    SL_RUNNING_CHECKED, /* the same, in the speculative clone */
    SL_COMMITTING,
    SL_SCHEDULING,
    SL_CONTENDING,
    SL_SPINNING,
    SL_ACTIVITIES
};

enum {
    SL_CHUNK_INHERITED = 1,  /* committed by another worker than the one that ran it */
    SL_CHUNK_BLOCKED = 2,    /* it could not be speculated to its end */
    SL_CHUNK_SERIALIZED = 4, /* it ended the phase */
    SL_CHUNK_MARKING = 8,
    SL_CHUNK_ERRAND = 16, /* inherited, and then validated and flushed by its author */
};

/* A record is its kind's name and the fields of one of these, all numbers. */
struct sl_entry_record {
    uint64_t loop, bound;
};
struct sl_phase_record {
    uint64_t loop;
    uint64_t overhead; /* before its first chunk and after its last */
    uint64_t creation; /* the part of that spent creating workers */
    uint64_t arrival;  /* from the first chunk until a second thread joined */
};
struct sl_chunk_record {
    uint64_t loop, worker, mode, flags, iterations, lines;
    uint64_t checked, plain, commit, claim, handover; /* nanoseconds */
    uint64_t faulted; /* bytes of its buffer and its stack that were first touched */
};
/* Each of `count` iterations from `reader` on reads what was changed `distance` before it. */
enum { SL_WHOLE_ITERATION = 100 };
struct sl_dependence_record {
    uint64_t loop, reader, distance, count;
    uint64_t read, write; /* how far into their iterations */
};
/* Each of `count` iterations changes a value that later chunks guess or predict. */
struct sl_change_record {
    uint64_t loop, iteration, count;
};
struct sl_span_record {
    uint64_t loop, worker, chunk, activity, start, end;
};
struct sl_squash_record {
    uint64_t loop, worker, chunk, time;
};
struct sl_commit_record {
    uint64_t loop, worker, chunk, time, mode, first, iterations;
};

union sl_record {
    uint64_t fields[sizeof(struct sl_chunk_record) / sizeof(uint64_t)];
    struct sl_entry_record entry;
    struct sl_phase_record phase;
    struct sl_chunk_record chunk;
    struct sl_dependence_record dependence;
    struct sl_change_record change;
    struct sl_span_record span;
    struct sl_squash_record squash;
    struct sl_commit_record commit;
};

/* From SL_SPAN on they serve only the timeline. */
enum sl_kind {
    SL_ENTRY,
    SL_PHASE,
    SL_CHUNK,
    SL_DEPENDENCE,
    SL_CHANGE,
    SL_SPAN,
    SL_SQUASH,
    SL_COMMIT,
    SL_KINDS
};

struct sl_layout {
    const char *name;
    size_t size;
};

static inline struct sl_layout sl_layout_of(enum sl_kind kind) {
    static const struct sl_layout layouts[SL_KINDS] = {
        {"entry", sizeof(struct sl_entry_record)},
        {"phase", sizeof(struct sl_phase_record)},
        {"chunk", sizeof(struct sl_chunk_record)},
        {"dependence", sizeof(struct sl_dependence_record)},
        {"change", sizeof(struct sl_change_record)},
        {"span", sizeof(struct sl_span_record)},
        {"squash", sizeof(struct sl_squash_record)},
        {"commit", sizeof(struct sl_commit_record)},
    };
    return layouts[kind];
}

/* The most that the page faults in a chunk's buffer and stack can have taken. */
static inline uint64_t sl_fault_bound(const struct sl_chunk_record *chunk) {
    enum { SLOWEST = 4 }; /* nanoseconds a byte, where a virtual machine's host supplies the page */
    return chunk->faulted * SLOWEST;
}

/* Whether that is enough to spoil it as a sample. */
static inline bool sl_is_cold(const struct sl_chunk_record *chunk) {
    return sl_fault_bound(chunk) > (chunk->checked + chunk->plain) / 10;
}

/* The place of a distance's highest bit. An iteration has at most one dependence of each octave. */
enum { SL_OCTAVES = 32 };
static inline unsigned sl_octave_of(uint32_t distance) {
    return 31 - (unsigned)__builtin_clz(distance);
}

/* 64-bit FNV-1a. */
#define SL_CHECKSUM_START ((uint64_t)0xcbf29ce484222325)
static inline uint64_t sl_checksum(uint64_t sum, const char *text) {
    for (; *text; text++)
        sum = (sum ^ (unsigned char)*text) * 0x100000001b3;
    return sum;
}

#endif
