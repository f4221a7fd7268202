/* What a speculative chunk has read and done, kept private until it commits.
 *
 * B1. A chunk reads shared memory only from its own copies, and `seen` keeps each byte as it was
 *     first read. So if every exposed byte still equals memory once all predecessors have
 *     committed, the chunk did just what the sequential loop does, however its copies were made.
 * B2. A line's masks live in its table entry while it has one, and in its record otherwise.
 * B3. Other threads look at a buffer while its owner changes it (marks.c). `version` is odd while
 *     masks move or records go, and has changed afterwards.
 * B4. Memory that no other chunk can rightly reach (the frame arena, the inside of blocks that the
 *     chunk allocated) is used directly, and so is all memory once the chunk runs in place.
 */
#ifndef SL_BUFFER_H
#define SL_BUFFER_H

#include "os/os.h"
#include "specloop_abi.h"

enum {
    SL_TABLE_SIZE = 1 << SPECLOOP_TABLE_BITS,
    SL_MAX_LINES = 1 << 16,
    SL_MAX_UPDATES = 1 << 16,
    SL_RECENT_UPDATES = 1 << 11,
    SL_MAX_SNAPSHOTS = 1 << 10,
    SL_WATCHED_LINES = 5,
    SL_SNAPSHOT_BYTES = 8 << 20,
    SL_LOG_BYTES = 4 << 20,
    SL_OUTPUT_BYTES = 1 << 20,
    SL_MAX_BLOCKS = 1 << 15,
    SL_MAX_FRESH = 64,
};

#define SL_ALL_BYTES (~(uint64_t)0)

struct sl_line {
    _Alignas(SPECLOOP_LINE) unsigned char copy[SPECLOOP_LINE];
    unsigned char seen[SPECLOOP_LINE];
    uintptr_t address;
    uint64_t exposed, unwritten;
    uint64_t forwarded; /* bytes of `seen` that came from a predecessor's buffer */
    uint32_t next;      /* in the chain of its table index, counted from 1 */
    uint32_t contended; /* another chunk in flight uses it, so it stays out of the table */
};

/* Half of a line, in a digest. */
struct sl_piece {
    unsigned char *address;
    uint64_t bytes;
    unsigned char data[SPECLOOP_LINE / 2];
};

struct sl_update {
    struct specloop_reduction *reduction;
    void *address;
    uint64_t a, b;
};

struct sl_snapshot {
    uintptr_t address;
    size_t size, stride;
    uint64_t pattern; /* the bytes of each stride that are read */
    const unsigned char *copy;
    struct specloop_shortcut *shortcut;
    uint32_t flags;
    uint32_t
        lines_seen; /* records of the buffer that are known to lie outside it, or in `inside` */
    uint32_t inside_count, inside[SL_WATCHED_LINES];
};

struct sl_measure {
    void *block;
    size_t size;
};

struct sl_fresh {
    uintptr_t begin, end;
    bool freed;
};

struct sl_buffer {
    struct specloop_context context;  /* first, so that the two convert */
    char gathered[2 * SPECLOOP_LINE]; /* a load that spans two lines */
    uint32_t heads[SL_TABLE_SIZE];

    volatile AO_t version;
    bool in_place;
    bool marking;
    bool complete; /* its chunk has run to the end, and has left a digest */
    bool probed;   /* in place, with its lines kept out of the table and told to observe/probe.c */
    uint32_t plain_limit; /* below this many lines, a first touch needs no special care */
    uintptr_t stack;      /* of the fiber that runs the chunk */
    size_t stack_size;
    uint32_t line_count, direct_count, dirty_count, forwarded_count;
    uint32_t read_pieces, written_pieces;
    uint32_t update_count, snapshot_count;
    uint32_t allocated_count, freed_count, measured_count, fresh_count;
    size_t snapshot_bytes, output_bytes, allocated_bytes;

    struct sl_line *lines;
    uint32_t *dirty; /* the written lines, as validation lists them */
    struct sl_update *updates;
    struct sl_snapshot *snapshots;
    unsigned char *snapshot_memory;
    char *log, *output;
    void **allocated, **freed;
    struct sl_measure *measured;
    uint16_t direct[SL_TABLE_SIZE]; /* table entries to clear that have no record */
    uint32_t recent_updates[SL_RECENT_UPDATES];
    uint16_t snapshot_index[SL_MAX_SNAPSHOTS];
    struct sl_fresh fresh[SL_MAX_FRESH];
};

static inline struct sl_buffer *sl_buffer_of(struct specloop_context *context) {
    return (struct sl_buffer *)context;
}

/* Whether its chunk may use memory as plain code does. */
static inline bool sl_buffer_is_plain(const struct sl_buffer *buffer) {
    return buffer->in_place && !buffer->marking;
}

static inline uintptr_t sl_line_of(uintptr_t address) {
    return address & -(uintptr_t)SPECLOOP_LINE;
}

/* The mask of the bytes of `line` that lie in [begin, end); the two must overlap. */
static inline uint64_t sl_bytes_within(uintptr_t line, uintptr_t begin, uintptr_t end) {
    uint64_t bytes = begin > line ? SL_ALL_BYTES << (begin - line) : SL_ALL_BYTES;
    return end - line < SPECLOOP_LINE ? bytes & ~(SL_ALL_BYTES << (end - line)) : bytes;
}

/* ---- buffer.c: the whole ---- */

/* Maps a buffer's memory and touches none of it; NULL on failure. */
struct sl_buffer *sl_buffer_map(void);
/* All of that memory, which begins with the frame arena. */
struct sl_range sl_buffer_memory(struct sl_buffer *);
/* Makes it usable, as the start of an object of `size` bytes, at most 1 MB. */
void sl_buffer_build(struct sl_buffer *, size_t size);

enum sl_verdict {
    SL_VALID,
    SL_STALE,      /* a predecessor changed what the chunk read */
    SL_INCOHERENT, /* a shortcut hid the chunk's own write from it */
    SL_FAULTY,     /* validation faulted; only for whoever contains that */
};
/* Changes nothing that the program can see. It faults where flushing would, and where memory has
 * been unmapped. Counts the lines whose forwarded bytes were read. */
enum sl_verdict sl_buffer_validate(struct sl_buffer *, uint64_t *forwards);
/* These two, in this order, make a valid buffer's effects real, output aside. */
void sl_buffer_flush_lines(struct sl_buffer *);
void sl_buffer_flush_rest(struct sl_buffer *, void *state);
void sl_buffer_replay(struct sl_buffer *, void *state);
/* Empties the buffer, undoing whatever was not flushed. */
void sl_buffer_clear(struct sl_buffer *);
/* ---- shortcuts.c: which are worth taking ---- */

void sl_shortcut_failed(struct specloop_shortcut *);
void sl_shortcut_worked(struct specloop_shortcut *);
/* Gives suspended shortcuts another chance: now and then at a commit, and all when a phase ends. */
void sl_shortcuts_tick(void);
void sl_shortcuts_resume(void);

/* ---- lines.c: private copies ---- */

struct sl_line *sl_lines_find(const struct sl_buffer *, uintptr_t line);
/* The table entry that holds a record's masks, or NULL if the record does. */
const struct specloop_entry *sl_lines_entry(const struct sl_buffer *, const struct sl_line *);
/* The bytes of a line that the chunk has written; and those together with the ones it has read. */
uint64_t sl_lines_written(const struct sl_buffer *, uintptr_t line);
uint64_t sl_lines_touched(const struct sl_buffer *, uintptr_t line);
/* Where the chunk reads or writes `bytes` of a line; the result stands for the line's start. A
 * write is followed by sl_lines_wrote. */
const unsigned char *sl_lines_read(struct sl_buffer *, uintptr_t line, uint64_t bytes);
unsigned char *sl_lines_write(struct sl_buffer *, uintptr_t line, uint64_t bytes);
void sl_lines_wrote(struct sl_buffer *, uintptr_t line, uint64_t bytes, const unsigned char *copy);
/* Renews the copies of a new block, which the allocator has written directly. */
void sl_lines_refresh(struct sl_buffer *, uintptr_t begin, size_t size);
void sl_lines_clear(struct sl_buffer *);
/* Hides the lines from other threads, and leaves clearing them to the buffer's next user. */
void sl_lines_retire(struct sl_buffer *);
bool sl_lines_is_private(const struct sl_buffer *, uintptr_t address);

/* ---- commit.c: lines against memory ---- */

/* Keeps to the instructions that every processor has, so that one machine can test both paths. */
extern bool sl_commit_portably;

bool sl_commit_validate(struct sl_buffer *);
void sl_commit_flush(struct sl_buffer *);
/* Faults unless the byte can be written. Only for bytes that a valid chunk writes. */
void sl_commit_probe(void *address);
void sl_commit_probe_lines(struct sl_buffer *);
void sl_copy_bytes(unsigned char *to, const unsigned char *from, uint64_t bytes);
/* The mask of the bytes in which two lines differ. */
uint64_t sl_differing_bytes(const unsigned char *a, const unsigned char *b);

/* ---- digest.c: the same, for a chunk that ends before its turn ---- */

void sl_digest_make(struct sl_buffer *);
bool sl_digest_validate(const struct sl_buffer *);
void sl_digest_probe(const struct sl_buffer *);
void sl_digest_flush(const struct sl_buffer *);

/* ---- access.c: ranges of any size, to and from the runtime's own memory ---- */

void sl_access_read(struct sl_buffer *, void *local, const void *shared, size_t size);
void sl_access_write(struct sl_buffer *, void *shared, const void *local, size_t size);

/* ---- updates.c, snapshots.c: the two shortcuts ---- */

bool sl_updates_coherent(struct sl_buffer *);
void sl_updates_probe(struct sl_buffer *);
void sl_updates_apply(struct sl_buffer *);
bool sl_snapshots_coherent(struct sl_buffer *);
bool sl_snapshots_current(const struct sl_buffer *);
bool sl_snapshots_overlap(const struct sl_buffer *, uintptr_t address, size_t size);

/* ---- heap.c: blocks to free on a squash, and on a commit ---- */

/* Makes room to note a block of `size` bytes; the chunk may be in place afterwards. */
void sl_heap_reserve(struct sl_buffer *, size_t size);
void *sl_heap_reuse(struct sl_buffer *, size_t size);
void sl_heap_allocated(struct sl_buffer *, void *block, size_t size);
/* The size of a block, which validation checks: a predecessor may resize it where it lies. */
size_t sl_heap_measure(struct sl_buffer *, void *block);
bool sl_heap_current(const struct sl_buffer *);
void sl_heap_free(struct sl_buffer *, void *block);
/* The large block of the chunk's own that overlaps a range, or NULL. */
const struct sl_fresh *sl_heap_fresh(const struct sl_buffer *, uintptr_t begin, uintptr_t end);
void sl_heap_commit(struct sl_buffer *);
void sl_heap_undo(struct sl_buffer *);

/* ---- What a buffer needs of the window ---- */

/* A buffer is full: returns with the chunk in place. */
void sl_chunk_overflow(struct sl_buffer *);
/* Gives up this execution; the chunk runs again once it is the oldest. */
_Noreturn void sl_chunk_fail(struct sl_buffer *);
/* Fails the chunk if its stack might overflow while it holds a lock, ours or the C library's. */
void sl_chunk_need_stack(struct sl_buffer *);
/* Mark a line, and look into other slots if they have marked it. Both tell whether they had. */
bool sl_marks_read(struct sl_buffer *, struct sl_line *);
bool sl_marks_write(struct sl_buffer *, uintptr_t line, uint64_t bytes, const unsigned char *copy);
/* Precede each access of a probed chunk. */
void sl_probe_read(struct sl_buffer *, uintptr_t line, uint64_t bytes);
void sl_probe_write(struct sl_buffer *, uintptr_t line, uint64_t bytes);

#endif
