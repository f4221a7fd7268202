/* The contract between code that the pass emits and the runtime; all that the pass knows of it.
 *
 * Compiled objects outlive releases: add to this file, and change nothing that it already says.
 * Structures that the pass emits start with the version that they were emitted for.
 */
#ifndef SPECLOOP_ABI_H
#define SPECLOOP_ABI_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

enum {
    SPECLOOP_ABI_VERSION = 1,
    SPECLOOP_LINE = 64,
    SPECLOOP_TABLE_BITS = 13,
    SPECLOOP_MAX_THREADS = 256,
    SPECLOOP_MAX_STATE = 16 << 10,
    SPECLOOP_MAX_RECORD = 4 << 10,
    SPECLOOP_MIN_SNAPSHOT = 256,
    /* The frame arena lies just below the context, with unused memory on either side. */
    SPECLOOP_ARENA_SIZE = 64 << 20,
    SPECLOOP_ARENA_GAP = 1 << 20,
    SPECLOOP_ARENA_OFFSET = -(SPECLOOP_ARENA_SIZE + 2 * SPECLOOP_ARENA_GAP),
};

/* What the schedule clause may name. */
#define SPECLOOP_SCHEDULES "adaptive", "fixed", "meseta"

/* ---- A running chunk ---- */

/* The fast path: `address + delta` is the chunk's copy of an address in the line `tag`. */
struct specloop_entry {
    uintptr_t tag;
    intptr_t delta;
    uint64_t exposed;   /* a bit for each byte that was read before the chunk wrote it */
    uint64_t unwritten; /* a bit for each byte that the chunk has not written */
};

/* Adds the next 13 bits to a line's number, so that aligned arrays do not share entries. */
static inline size_t specloop_entry_index(uintptr_t line) {
    return (uint32_t)(line * ((1U << SPECLOOP_TABLE_BITS) + 1)) >> (32 - SPECLOOP_TABLE_BITS);
}

/* Bits of `attention`. Back edges poll for the urgent ones; iteration boundaries and function
 * entries for all. */
enum {
    SPECLOOP_SQUASHED = 1,
    SPECLOOP_DISCARDED = 2,
    SPECLOOP_OLDEST = 4,
    SPECLOOP_ERRAND = 8,
    SPECLOOP_URGENT = 15,
    SPECLOOP_IN_PLACE = 16,
};

/* Where in the source a call to the runtime comes from; only code built with -g tells. A check that
 * stands for several accesses has a place for each. A list ends at a NULL file. */
struct specloop_place {
    const char *file;
    const char *callee; /* NULL unless the source calls a function by name there */
    uint64_t line;
    uint64_t bytes; /* its part of the slow path's `bytes` */
};

struct specloop_context {
    size_t attention; /* the only field that other threads write, so it has a line to itself */
    char padding[SPECLOOP_LINE - sizeof(size_t)];
    uint64_t store_trap; /* a store takes the slow path when an entry's `unwritten` equals this */
    char *frame;         /* top of the frame arena, which grows down */
    char *log_next;
    char *log_end;
    uintptr_t extent_begin, extent_size; /* covers the loop's regular stores; the body sets it */
    const struct specloop_place *place;  /* the latest list that the chunk has noted */
    char reserved[SPECLOOP_LINE - 7 * sizeof(size_t)];
    char
        staged[2 * SPECLOOP_LINE]; /* a slow store's bytes, from the address's offset in its line */
    struct specloop_entry table[1 << SPECLOOP_TABLE_BITS];
};

/* The chunk that this thread is running. Clones take it from here, and so keep their signatures. */
extern __thread struct specloop_context *specloop_abi_context
    __attribute__((tls_model("initial-exec")));

/* Slow paths. Bit i of `bytes` stands for address + i. A load returns where to read them. */
const void *specloop_abi_load(struct specloop_context *, const void *address, uint64_t bytes);
void specloop_abi_store(struct specloop_context *, void *address, uint64_t bytes);
void specloop_abi_move(struct specloop_context *, void *to, const void *from, size_t size);
void specloop_abi_fill(struct specloop_context *, void *to, int value, size_t size);

/* A place in the code whose shortcut the runtime turns off while it fails too often. */
struct specloop_shortcut {
    size_t off;
    size_t failures, suspensions; /* the runtime's; 0 at first */
};

/* A contiguous copy of a range that an inner loop only reads, or NULL to use checked loads. It is
 * good until the next poll or call. The loop reads `bytes` of each `stride`, which is at most 64.
 */
const void *specloop_abi_snapshot(struct specloop_context *, struct specloop_shortcut *,
                                  const void *address, size_t size, size_t stride, uint64_t bytes,
                                  uint32_t flags);
enum {
    SPECLOOP_ONLY_EXTENT_WRITTEN = 1, /* the range is read-only outside the context's extent */
    SPECLOOP_WRITES_MEANWHILE = 2,    /* the inner loop also stores to shared memory */
};

/* A place that does `*address = f(*address, a, b)` and makes no other use of the value. */
struct specloop_reduction {
    struct specloop_shortcut shortcut;
    void (*apply)(void *address, uint64_t a, uint64_t b);
    uint32_t size;
    uint32_t associative; /* apply(&a, next a) may stand for two updates */
};
void specloop_abi_reduce(struct specloop_context *, struct specloop_reduction *, void *address,
                         uint64_t a, uint64_t b);

/* A log record starts with the function that replays it on the loop's state, which returns the
 * record's end. When log_next + size passes log_end, this call says where to write instead. */
typedef const char *specloop_replay(void *state, const char *record);
char *specloop_abi_log_full(struct specloop_context *);

void specloop_abi_poll(struct specloop_context *);
/* A poll that also tells whether the caller may go on in its in-place clone. */
int specloop_abi_promote(struct specloop_context *);
/* Precedes anything irreversible. */
void specloop_abi_serialize(struct specloop_context *);
/* Precedes a write that the optimistic version assumes will not happen. */
void specloop_abi_surprise(struct specloop_context *);
/* The chunk has reached what no defined execution reaches. Returns only if it runs in place. */
void specloop_abi_astray(struct specloop_context *);
/* Memory for a frame that does not fit the arena. */
void *specloop_abi_large_frame(struct specloop_context *, size_t size, size_t alignment);
int specloop_abi_get_errno(struct specloop_context *);
void specloop_abi_set_errno(int value);

/* ---- Functions with clones ---- */

typedef void specloop_code(void);

enum {
    SPECLOOP_WRITES_KNOWN = 1, /* the caller's read-only proofs allow for what the callee writes */
    SPECLOOP_WANT_IN_PLACE = 2,
};
/* What to call instead of `callee`: its clone or, after serializing, itself. */
specloop_code *specloop_abi_resolve(struct specloop_context *, specloop_code *callee,
                                    uint32_t flags);

struct specloop_function {
    specloop_code *original;
    specloop_code *speculative;
    specloop_code *in_place;
    uint64_t flags; /* SPECLOOP_WRITES_KNOWN if it writes no shared memory */
};

struct specloop_module {
    uint32_t version;
    uint32_t count;
    const struct specloop_function *functions;
    void (*capture)(void); /* notes the calling thread's thread-local addresses; may be NULL */
    struct specloop_module *next;
};
void specloop_abi_register(struct specloop_module *);
void specloop_abi_unregister(struct specloop_module *);

/* ---- Loops ---- */

/* Runs at most *count iterations from `state`, at least one, and leaves in *count how many ran.
 * Returns 0 at an iteration boundary, else the number of the exit taken. */
typedef uint32_t specloop_chunk(const void *inputs, void *state, uint64_t *count);

struct specloop_version {
    specloop_chunk *speculative;
    specloop_chunk *in_place;
};

enum {
    SPECLOOP_OPEN_ENDED = 1, /* an iteration has inner loops or calls */
    SPECLOOP_PLACES = 2,     /* its code notes places, and it has a `carried` field */
};

/* Where a predicted or guessed value of the state is set and used. A list ends at size 0. */
struct specloop_carried {
    uint64_t offset, size;
    const struct specloop_place *write, *read;
};

/* The state holds the values that iterations carry: first those that the scout predicts, then those
 * guessed to stay as they are, then accumulators and what lives after the loop. */
struct specloop_loop {
    uint32_t version;
    uint32_t line;
    const char *file;
    const char *schedule;
    uint64_t chunk;
    uint32_t threads;
    uint32_t flags;
    uint32_t predicted_end;
    uint32_t guessed_end;
    uint64_t state_size;
    struct specloop_version general;
    struct specloop_version optimistic; /* fewer checks while no surprise comes; may be NULL */
    /* Moves the predicted values `count` iterations on. Returns nonzero if the loop ends first. */
    uint32_t (*scout)(const void *inputs, void *state, uint64_t count);
    /* Folds the state that a speculative body left into the true one. */
    void (*merge)(void *state, const void *chunk_state);
    void *site; /* the runtime's; NULL at first */
    const struct specloop_carried *carried;
};

/* One entry into a loop. The program skips all this while `*credit`, less the bound, stays above 0.
 * Otherwise it calls specloop_abi_step until that returns an exit or SPECLOOP_RUN_ORIGINAL. After a
 * 0 it runs `count` iterations itself, and leaves in `count` and `exit` what a chunk would. */
struct specloop_call {
    struct specloop_loop *loop;
    const void *inputs;
    void *state;
    uint64_t bound; /* no more iterations than this start; 0 if unknown */
    int64_t *credit;
    uint64_t count;
    uint32_t exit;
    uint32_t steps; /* 0 at first */
    uint64_t reserved[8];
};
enum { SPECLOOP_RUN_ORIGINAL = 0x7fffffff };
uint32_t specloop_abi_step(struct specloop_call *);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
