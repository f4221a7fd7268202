/* A loop as its trace shows it: the work and dependences of every iteration, filled in from the
 * samples, and what the engine charges. Work is in nanoseconds of the sequential loop. */
#ifndef SL_TOOL_MODEL_H
#define SL_TOOL_MODEL_H

#include "tool/trace.h"

struct costs {
    double checks, marks; /* time over work in the speculative clone, without and with marks */
    double sharing;       /* a further factor on all work once several threads run */
    double reach;         /* the share of a chunk that can be speculated */
    double lines;         /* buffered, for each nanosecond of speculated work */
    double commit, inherited_commit; /* time over speculated work */
    double errands; /* the share of inherited commits that also occupy their chunk's author */
    double claim, handover;             /* nanoseconds each, as are all below */
    double phase, arrival;              /* to start and end a phase; for a worker to join it */
    double team, worker, first_arrival; /* in the first phase: once, to create each, to join */
    double warm_up;      /* each thread's page faults in buffers and its stack, in this loop */
    double wide_warm_up; /* and the further ones of chunks that are speculated to their end */
};

struct range {
    uint64_t begin, end;
};

struct model {
    const struct traced_loop *loop;
    bool sampled; /* if not, the loop had too few chunks for timing and probing */
    struct costs costs;
    uint64_t *firsts; /* each traced chunk's first iteration, and then the end */
    double *before;   /* the work before it */
    LIST(struct range) probes;
    LIST(struct range) pieces; /* the probes, cut where an entry starts */
    LIST(uint64_t) serial;     /* iterations that make an irreversible call */
};

struct dependence {
    uint64_t writer, reader;
    double write, read; /* how far into these iterations, from 0 to 1 */
};
typedef LIST(struct dependence) dependence_list;

void model_build(struct model *, const struct trace *, const struct traced_loop *);
void model_free(struct model *);

struct range model_entry(const struct model *, size_t index);
double model_work(const struct model *, struct range);
double model_total_work(const struct model *);
/* Lists the dependences that a chunk has on the iterations from `oldest` to its start. */
void model_dependences(const struct model *, struct range chunk, uint64_t oldest,
                       dependence_list *);
/* Whether any of these iterations changes a guessed or predicted value. */
bool model_changes(const struct model *, struct range);
/* The first iteration from `first` on that serializes, or UINT64_MAX. */
uint64_t model_next_serial(const struct model *, uint64_t first);

/* ---- costs.c ---- */

struct sample {
    double value, weight;
};
typedef LIST(struct sample) samples;
/* The mean without the lowest and the highest fifth of the weight. Frees the samples. */
double costs_typical(samples *, double otherwise);

/* Returns whether the trace has the samples for it. */
bool costs_measure(struct costs *, const struct trace *, const struct traced_loop *);
/* The work of a traced chunk; for a probed one, only its time. */
double costs_work_of(const struct costs *, const struct sl_chunk_record *);

#endif
