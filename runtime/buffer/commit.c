/* Validating a buffer's lines against memory and writing them back: the serial part of every chunk.
 *
 * All of it is SL_RACY: it reads whole lines, of which other threads may be writing other bytes,
 * and it writes bytes that successors may be copying (B1). It writes no byte that the chunk did
 * not, since neighbouring bytes may belong to another thread of the program.
 */
#include "buffer/buffer.h"

#if defined(__x86_64__)
#include <immintrin.h>
#define WIDE __attribute__((target("avx512bw")))
#endif

#define ALWAYS_INLINE inline __attribute__((always_inline))

bool sl_commit_portably;

typedef uint64_t differ_function(const unsigned char *, const unsigned char *);
typedef void copy_function(unsigned char *, const unsigned char *, uint64_t);

SL_RACY uint64_t sl_differing_bytes(const unsigned char *a, const unsigned char *b) {
    uint64_t same = 0;
#if defined(__x86_64__)
#pragma GCC unroll 4
    for (int i = 0; i < SPECLOOP_LINE; i += 16)
        same |= (uint64_t)(unsigned)_mm_movemask_epi8(
                    _mm_cmpeq_epi8(*(const __m128i_u *)(a + i), *(const __m128i_u *)(b + i)))
                << i;
#else
    for (int i = 0; i < SPECLOOP_LINE; i++)
        same |= (uint64_t)(a[i] == b[i]) << i;
#endif
    return ~same;
}

static SL_RACY void copy_runs(unsigned char *to, const unsigned char *from, uint64_t bytes) {
    typedef unsigned char sixteen __attribute__((vector_size(16), may_alias, aligned(1)));
    typedef uint32_t four __attribute__((may_alias, aligned(1)));
    while (bytes) {
        int i = __builtin_ctzll(bytes);
        uint64_t run = bytes >> i, done = 1;
        if ((run & 0xffff) == 0xffff) {
            *(sixteen *)(to + i) = *(const sixteen *)(from + i);
            done = 0xffff;
        } else if ((run & 0xf) == 0xf) {
            *(four *)(to + i) = *(const four *)(from + i);
            done = 0xf;
        } else {
            to[i] = from[i];
        }
        bytes &= ~(done << i);
    }
}

SL_RACY void sl_commit_probe(void *address) {
    volatile unsigned char *byte = address;
    *byte = *byte;
}

static ALWAYS_INLINE void take_masks(const struct sl_buffer *buffer, struct sl_line *record) {
    const struct specloop_entry *entry =
        &buffer->context.table[specloop_entry_index(record->address)];
    if (SL_LIKELY(entry->tag == record->address)) {
        record->exposed = entry->exposed;
        record->unwritten = entry->unwritten;
    }
}

void sl_commit_prepare(struct sl_buffer *buffer) {
    for (uint32_t i = 0, count = buffer->line_count; i < count; i++)
        take_masks(buffer, &buffer->lines[i]);
    buffer->complete = true;
}

/* The records may be in another core's cache, and their lines anywhere. */
static ALWAYS_INLINE void fetch_ahead(const struct sl_line *record, uint32_t left) {
    enum { AHEAD = 12 };
    if (left <= 2 * AHEAD)
        return;
    __builtin_prefetch(&record[2 * AHEAD].address);
    __builtin_prefetch(record[AHEAD].seen);
    __builtin_prefetch(record[AHEAD].copy);
    __builtin_prefetch((const void *)record[AHEAD].address);
}

static ALWAYS_INLINE bool validate(struct sl_buffer *buffer, uint64_t *forwards,
                                   differ_function *differ) {
    uint32_t count = buffer->line_count, dirty = 0, *list = buffer->dirty;
    uint64_t stale = 0, forwarded = 0;
    struct sl_line *lines = buffer->lines;
    bool complete = buffer->complete;
    for (uint32_t i = 0; i < count; i++) {
        struct sl_line *record = &lines[i];
        if (complete)
            fetch_ahead(record, count - i);
        else
            take_masks(buffer, record);
        stale |= differ(record->seen, (const unsigned char *)record->address) & record->exposed;
        forwarded += (record->forwarded & record->exposed) != 0;
        list[dirty] = i;
        dirty += record->unwritten != SL_ALL_BYTES;
    }
    *forwards += forwarded;
    buffer->dirty_count = dirty;
    return !stale;
}

void sl_commit_probe_lines(struct sl_buffer *buffer) {
    for (uint32_t i = 0; i < buffer->dirty_count; i++) {
        const struct sl_line *record = &buffer->lines[buffer->dirty[i]];
        sl_commit_probe((void *)(record->address + __builtin_ctzll(~record->unwritten)));
    }
}

static ALWAYS_INLINE void flush(struct sl_buffer *buffer, copy_function *copy) {
    const struct sl_line *lines = buffer->lines;
    const uint32_t *list = buffer->dirty;
    for (uint32_t i = 0, count = buffer->dirty_count; i < count; i++) {
        const struct sl_line *record = &lines[list[i]];
        copy((unsigned char *)record->address, record->copy, ~record->unwritten);
    }
}

#ifdef WIDE
static bool have_wide(void) {
    return !sl_commit_portably && __builtin_cpu_supports("avx512bw");
}

static WIDE SL_RACY uint64_t differ_wide(const unsigned char *a, const unsigned char *b) {
    return _mm512_cmpneq_epi8_mask(*(const __m512i_u *)a, *(const __m512i_u *)b);
}

static WIDE SL_RACY void copy_wide(unsigned char *to, const unsigned char *from, uint64_t bytes) {
    _mm512_mask_storeu_epi8(to, bytes, _mm512_maskz_loadu_epi8(bytes, from));
}

static WIDE bool validate_wide(struct sl_buffer *buffer, uint64_t *forwards) {
    return validate(buffer, forwards, differ_wide);
}

static WIDE void flush_wide(struct sl_buffer *buffer) {
    flush(buffer, copy_wide);
}
#endif

void sl_copy_bytes(unsigned char *to, const unsigned char *from, uint64_t bytes) {
    copy_runs(to, from, bytes);
}

bool sl_commit_validate(struct sl_buffer *buffer, uint64_t *forwards) {
#ifdef WIDE
    if (have_wide())
        return validate_wide(buffer, forwards);
#endif
    return validate(buffer, forwards, sl_differing_bytes);
}

void sl_commit_flush(struct sl_buffer *buffer) {
#ifdef WIDE
    if (have_wide()) {
        flush_wide(buffer);
        return;
    }
#endif
    flush(buffer, copy_runs);
}
