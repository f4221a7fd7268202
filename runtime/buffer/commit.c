/* Validating a running chunk's lines against memory and writing them back, on the core that has
 * them in its cache. */
#include "buffer/bytes.h"

bool sl_commit_portably;

typedef uint64_t differ_function(const unsigned char *, const unsigned char *);
typedef void copy_function(unsigned char *, const unsigned char *, uint64_t);

uint64_t sl_differing_bytes(const unsigned char *a, const unsigned char *b) {
    return ~sl_equal_bytes(a, b, SPECLOOP_LINE);
}

void sl_copy_bytes(unsigned char *to, const unsigned char *from, uint64_t bytes) {
    sl_copy_runs(to, from, bytes);
}

/* Races with successors that copy the byte, which it leaves as it was. */
SL_RACY void sl_commit_probe(void *address) {
    volatile unsigned char *byte = address;
    *byte = *byte;
}

static SL_ALWAYS_INLINE bool validate(struct sl_buffer *buffer, differ_function *differ) {
    uint32_t count = buffer->line_count, dirty = 0, forwarded = 0, *list = buffer->dirty;
    uint64_t stale = 0;
    struct sl_line *lines = buffer->lines;
    for (uint32_t i = 0; i < count; i++) {
        struct sl_line *record = &lines[i];
        sl_take_masks(buffer, record);
        stale |= differ(record->seen, (const unsigned char *)record->address) & record->exposed;
        forwarded += (record->forwarded & record->exposed) != 0;
        list[dirty] = i;
        dirty += record->unwritten != SL_ALL_BYTES;
    }
    buffer->forwarded_count = forwarded;
    buffer->dirty_count = dirty;
    return !stale;
}

void sl_commit_probe_lines(struct sl_buffer *buffer) {
    for (uint32_t i = 0; i < buffer->dirty_count; i++) {
        const struct sl_line *record = &buffer->lines[buffer->dirty[i]];
        sl_commit_probe((void *)(record->address + __builtin_ctzll(~record->unwritten)));
    }
}

static SL_ALWAYS_INLINE void flush(struct sl_buffer *buffer, copy_function *copy) {
    const struct sl_line *lines = buffer->lines;
    const uint32_t *list = buffer->dirty;
    for (uint32_t i = 0, count = buffer->dirty_count; i < count; i++) {
        const struct sl_line *record = &lines[list[i]];
        copy((unsigned char *)record->address, record->copy, ~record->unwritten);
    }
}

#ifdef SL_WIDE
/* Racy as the functions of bytes.h are. */
static SL_WIDE SL_RACY uint64_t differ_wide(const unsigned char *a, const unsigned char *b) {
    return _mm512_cmpneq_epi8_mask(*(const __m512i_u *)a, *(const __m512i_u *)b);
}

static SL_WIDE SL_RACY void copy_wide(unsigned char *to, const unsigned char *from,
                                      uint64_t bytes) {
    _mm512_mask_storeu_epi8(to, bytes, _mm512_maskz_loadu_epi8(bytes, from));
}

static SL_WIDE bool validate_wide(struct sl_buffer *buffer) {
    return validate(buffer, differ_wide);
}

static SL_WIDE void flush_wide(struct sl_buffer *buffer) {
    flush(buffer, copy_wide);
}
#endif

bool sl_commit_validate(struct sl_buffer *buffer) {
#ifdef SL_WIDE
    if (sl_have_wide())
        return validate_wide(buffer);
#endif
    return validate(buffer, sl_differing_bytes);
}

void sl_commit_flush(struct sl_buffer *buffer) {
#ifdef SL_WIDE
    if (sl_have_wide()) {
        flush_wide(buffer);
        return;
    }
#endif
    flush(buffer, sl_copy_runs);
}
