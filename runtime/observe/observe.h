/* Where the window meets its observer. Unobserved, each hook is one test, a few times a chunk. */
#ifndef SL_OBSERVE_H
#define SL_OBSERVE_H

#include "observe/observer.h"
#include "window/window.h"

/* ---- laps.c: where each worker's time goes ---- */

/* What one execution of a chunk has taken, in nanoseconds. */
struct sl_tally {
    SL_OWN_LINE uint64_t checked, plain, commit, claim;
    uint64_t started, turn; /* when it first ran, and first ran as the oldest; 0 if not yet */
    uint64_t faulted;       /* bytes */
    unsigned worker, flags;
    bool preempted;
};

void sl_laps_begin(void);
/* When the entering thread joined a phase, the first worker did, and the first chunk started. */
struct sl_arrivals {
    uint64_t caller, worker, chunk; /* 0 if never */
};
/* Once all workers have left the phase. */
struct sl_arrivals sl_laps_end(struct sl_times *);
/* Touches memory that is new, and leaves the time out of this worker's lap. Returns that time. */
uint64_t sl_laps_fault_in(struct sl_range);
/* Ends a worker's lap and starts the next. */
void sl_laps_switch(struct sl_worker *, enum sl_activity);
void sl_laps_lock(struct sl_lock *);
void sl_laps_squash(struct sl_slot *);
/* Hands over a committed chunk's tally. */
struct sl_tally sl_laps_take(const struct sl_slot *);

static inline bool sl_observed(void) {
    return !SL_LIKELY(!sl_window.phase.observer);
}

static inline void sl_observe(struct sl_worker *worker, enum sl_activity activity) {
    if (sl_observed())
        sl_laps_switch(worker, activity);
}

static inline void sl_observe_lock(struct sl_lock *lock) {
    if (sl_observed())
        sl_laps_lock(lock);
    else
        sl_lock(lock);
}

/* ---- faults.c ---- */

/* The bytes of the worker's stack and its slot that are new since this was last asked. */
size_t sl_faults_taken(const struct sl_worker *);
void sl_faults_take(struct sl_range);

/* ---- observe.c: phases and commits; only for an observed phase ---- */

/* `since` is when the loop began to prepare the phase. */
void sl_observe_begin(uint64_t since);
void sl_observe_end(void);
void sl_observe_creation(uint64_t nanoseconds); /* of the workers */
/* Under the window's lock. Both return the mode of the chunks to be claimed. */
enum sl_mode sl_observe_mode(void);
enum sl_mode sl_observe_commit(struct sl_slot *);
void sl_observe_serialization(struct sl_slot *);
/* Whether a held chunk has run so long that it may be astray on an incoherent shortcut. */
bool sl_observe_overdue(void);

/* ---- stages.c: which chunks run in which mode ---- */

void sl_stages_advance(struct sl_observer *, const struct sl_slot *committed, bool cold);
/* Whether a held chunk that has run to its end should be committed by another worker. Most are on
 * many threads, and few on two. */
bool sl_stages_pass_on(const struct sl_slot *);

/* ---- probe.c: the dependences of probed chunks; buffer.h has the hooks for accesses ---- */

/* Starts a stage with no earlier write known. Fails if memory is short. */
bool sl_probe_start(void);
void sl_probe_forget_writes(void);
void sl_probe_before_iteration(struct sl_slot *);
void sl_probe_after_iteration(struct sl_slot *);
void sl_probe_end_chunk(struct sl_slot *);
/* Writes out the dependences that are still being counted. */
void sl_probe_flush(void);
bool sl_probe_full(void);
uint64_t sl_probe_conflicts(void);

#endif
