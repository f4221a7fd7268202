/* The sliding window: which chunks are in flight, and in what order they commit.
 *
 *        committed |  oldest   |  speculative chunks   | unclaimed
 *      ...  [k-1]  |   [k]     |  [k+1]  [k+2]  [k+3]  |  ...
 *                     in place     running parked running
 *
 * W1. Exactly one chunk of a non-empty window is the oldest. Only it writes shared memory, the
 *     loop's state, errno and the statistics, and it passes that right on under the lock. The
 *     lock's release and acquire make its stores visible to its successor's validation.
 * W2. A chunk validates only as the oldest, when memory stands still; by B1 that alone decides
 *     whether it commits. Marks, forwarding and early squashes only save time.
 * W3. A slot is free, parked, or has one runner. Its status and its attention change under the
 *     lock, except that the oldest chunk, which nobody squashes, changes its own attention.
 * W4. Whoever commits a chunk takes over a parked successor, so progress never waits for a worker
 *     that has moved on.
 * W5. Chunk numbers only grow, so a slot's number tells one use of it from the next.
 * W6. Before anything irreversible the oldest chunk discards all others and ends the phase. What it
 *     then does may break any assumption of the clones: later chunks start afresh.
 */
#ifndef SL_WINDOW_H
#define SL_WINDOW_H

#include "buffer/buffer.h"
#include "os/fiber.h"
#include "settings.h"
#include "site.h"

#include <setjmp.h>

#define SL_OWN_LINE _Alignas(SPECLOOP_LINE)

/* One parallel phase of a loop: what its workers need, and what they have done. */
struct sl_phase {
    const struct specloop_loop *loop;
    const struct specloop_version *version;
    const void *inputs;
    void *state;
    const struct sl_schedule *schedule;
    uint64_t requested_chunk;
    uint64_t first, bound; /* iterations done before the phase; 0 or the most that there are */
    unsigned threads;
    struct sl_observer *observer; /* NULL unless the loop is observed */

    /* The oldest chunk's (W1). */
    SL_OWN_LINE int error_number;
    int float_flags;
    uint32_t exit;
    bool surprised;
    uint64_t clock; /* of the last commit */
    struct sl_counts counts;
    struct sl_lessons lessons;
};

enum sl_stage {
    SL_FRESH,    /* to be executed from its start */
    SL_EXECUTED, /* awaits validation */
    SL_FAILED,   /* to be executed once it is the oldest */
};

struct sl_slot {
    struct sl_buffer buffer; /* first, so that the two convert */
    SL_OWN_LINE volatile AO_t number;
    struct sl_worker *runner;
    bool waiting;            /* the runner needs waking when its attention changes */
    volatile AO_t producers; /* a bit for each chunk, modulo 64, that it has forwarded from */
    bool violated;           /* a predecessor has squashed it for what it read */
    bool held;               /* it is the oldest, and has not been told */
    enum sl_mode mode;
    unsigned index;
    SL_OWN_LINE enum sl_stage stage;
    struct sl_worker *author; /* of its last execution */
    uint64_t size, done;      /* iterations */
    uint32_t exit;
    bool homeward; /* it has ended the phase, and runs on the thread that entered the loop */
    bool guessed_errno;
    int errno_guess, error_number, float_flags;
    uint64_t started, nanoseconds, lines;
    struct sl_counts counts;
    void *large_frames;
    SL_OWN_LINE unsigned char start[SPECLOOP_MAX_STATE]; /* the state that it assumed */
    SL_OWN_LINE unsigned char state[SPECLOOP_MAX_STATE];
};

struct sl_worker {
    SL_OWN_LINE struct sl_event event;
    bool idle;
    struct sl_slot *claimed; /* its latest claim, which it may have left since; under the lock */
    SL_OWN_LINE volatile AO_t mailbox; /* errand.c */
    SL_OWN_LINE unsigned index;
    struct sl_slot *slot;
    sigjmp_buf *containment; /* where a fault leads; NULL when it would be a real one */
    struct sl_fiber home, fiber;
    void *signal_stack;
    bool alive;
    int cpu;
};

enum sl_status { SL_FREE, SL_RUNNING, SL_PARKED, SL_ORPHANED };

struct sl_window {
    SL_OWN_LINE struct sl_lock lock;
    volatile AO_t oldest, next; /* chunk numbers; read without the lock only as hints */
    uint64_t claimed;           /* iterations */
    uint16_t orphans;           /* parked chunks that were squashed and need a runner */
    uint16_t exits;             /* parked chunks that leave the loop */
    uint16_t active, idle_count;
    bool open, closing;
    bool marking;
    unsigned char mode; /* an sl_mode, for the chunks to be claimed */
    unsigned char status[SL_MAX_WINDOW];
    volatile unsigned short ring[SL_MAX_WINDOW]; /* slot of each chunk number */
    struct sl_worker *idle[SPECLOOP_MAX_THREADS];

    /* Taken before the other lock. The cursor is the state predicted for the next chunk. */
    SL_OWN_LINE struct sl_lock claim_lock;
    bool cursor_ended;
    _Alignas(16) unsigned char cursor[SPECLOOP_MAX_STATE];

    SL_OWN_LINE unsigned capacity;
    uint64_t spin; /* nanoseconds before a waiter sleeps */
    struct sl_worker *caller;
    struct sl_slot *slots[SL_MAX_WINDOW];
    bool built[SL_MAX_WINDOW]; /* under the lock; until then a slot is untouched memory */
    struct sl_phase phase;
};

/* There is one window, lent to one loop at a time (team.c). */
extern struct sl_window sl_window;
/* The worker that this thread is, while it takes part in a phase. */
extern SL_THREAD_LOCAL struct sl_worker *sl_worker;

static inline struct sl_slot *sl_slot_of(struct specloop_context *context) {
    return (struct sl_slot *)context;
}

static inline struct sl_slot *sl_window_slot(AO_t number) {
    return sl_window.slots[AO_short_load(&sl_window.ring[number % SL_MAX_WINDOW])];
}

/* ---- window.c ---- */

void sl_window_open(void);
/* The next chunk for a worker, waiting for room if need be; NULL when the phase is over. */
struct sl_slot *sl_window_claim(struct sl_worker *);
/* Leaves a chunk to its predecessor's committer. Fails if the chunk needs attention. */
bool sl_window_park(struct sl_slot *);
/* Sleeps until the chunk needs attention. */
void sl_window_wait(struct sl_slot *);
/* Takes note of a squash, and readies the chunk to start again. */
void sl_window_restart(struct sl_slot *);
/* Frees the slot of a discarded chunk. */
void sl_window_release(struct sl_slot *);
/* Squashes a chunk if its buffer is still at `version`. */
void sl_window_squash(struct sl_slot *, AO_t number, AO_t version);
/* The oldest chunk has failed validation: with inclusive squashes, all after it go too. */
void sl_window_violated(void);
/* Commits the oldest chunk. Returns its successor if that was parked (W4). */
struct sl_slot *sl_window_commit(struct sl_slot *);
/* The oldest chunk's start was mispredicted: discards it and all after it. */
void sl_window_rewind(struct sl_slot *);
/* Draws a worker's attention to its mailbox, if it is awake. Fails if its chunk never polls. */
bool sl_window_summon(struct sl_worker *);
/* Takes note of a summons. */
void sl_window_heard(struct sl_slot *);
/* W6. */
void sl_window_abandon(void);

/* ---- chunk.c ---- */

/* Takes a chunk as far as it can go now. Returns the next that this worker must take, or NULL. */
struct sl_slot *sl_chunk_run(struct sl_worker *, struct sl_slot *);
/* Advances the cursor, containing faults. Returns whether the loop is predicted to end. */
bool sl_chunk_scout(struct sl_worker *, uint64_t iterations);
/* Returns as the oldest chunk, in place. */
void sl_chunk_await_turn(struct sl_slot *);
/* Undoes an execution that will not commit, and counts it. */
void sl_chunk_squash(struct sl_slot *);

/* ---- errand.c ---- */

/* Has the oldest chunk's author validate it and, if it is valid, flush its lines. Returns false if
 * that is left to the caller. */
bool sl_errand_ask(struct sl_slot *, enum sl_verdict *);
/* Runs the errand in the worker's mailbox, if any. Returns false if that faulted, which resets the
 * thread's floating-point flags. */
bool sl_errand_serve(struct sl_worker *);

/* ---- marks.c, team.c, libc/output.c ---- */

bool sl_marks_create(void);
void sl_marks_interleave(void);
struct sl_range sl_marks_memory(void);
/* Moves the running fiber to the thread that entered the loop, once the phase has ended. */
void sl_team_go_home(struct sl_slot *);
void sl_output_emit(struct sl_buffer *);

#endif
