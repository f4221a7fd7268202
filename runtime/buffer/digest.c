/* A chunk that ends before its turn is likely to be committed by another core, while all later
 * chunks wait. That takes as long as moving the buffer between caches, so the chunk first packs
 * just what its committer needs into two dense lists: the half lines that it read, and those that
 * it wrote. They lie behind its last record. */
#include "buffer/bytes.h"

enum { HALF = SPECLOOP_LINE / 2, AHEAD = 24 };

typedef void copy_function(unsigned char *, const unsigned char *, uint64_t);

static struct sl_piece *reads_of(const struct sl_buffer *buffer) {
    return (struct sl_piece *)(buffer->lines + buffer->line_count);
}

static struct sl_piece *writes_of(const struct sl_buffer *buffer) {
    return reads_of(buffer) + 2 * (size_t)buffer->line_count;
}

/* Returns the end of the list. An empty piece is written too, since a branch would be a guess. It
 * may overwrite what a look from marks.c takes for a record, which B3 then discards. */
static inline SL_RACY struct sl_piece *append(struct sl_piece *end, uintptr_t line,
                                              const unsigned char *data, uint64_t bytes) {
    for (int offset = 0; offset < SPECLOOP_LINE; offset += HALF) {
        end->address = (unsigned char *)line + offset;
        end->bytes = (uint32_t)(bytes >> offset);
        __builtin_memcpy(end->data, data + offset, HALF);
        end += (uint32_t)(bytes >> offset) != 0;
    }
    return end;
}

void sl_digest_make(struct sl_buffer *buffer) {
    struct sl_piece *read = reads_of(buffer), *written = writes_of(buffer);
    uint32_t forwarded = 0;
    for (uint32_t i = 0, count = buffer->line_count; i < count; i++) {
        struct sl_line *record = &buffer->lines[i];
        sl_take_masks(buffer, record);
        forwarded += (record->forwarded & record->exposed) != 0;
        read = append(read, record->address, record->seen, record->exposed);
        written = append(written, record->address, record->copy, ~record->unwritten);
    }
    buffer->read_pieces = (uint32_t)(read - reads_of(buffer));
    buffer->written_pieces = (uint32_t)(written - writes_of(buffer));
    buffer->forwarded_count = forwarded;
    buffer->complete = true;
}

bool sl_digest_validate(const struct sl_buffer *buffer) {
    const struct sl_piece *pieces = reads_of(buffer);
    uint64_t stale = 0;
    for (uint32_t i = 0, count = buffer->read_pieces; i < count; i++) {
        __builtin_prefetch(pieces + i + 3 * AHEAD);
        if (i + AHEAD < count)
            __builtin_prefetch(pieces[i + AHEAD].address);
        stale |= ~sl_equal_bytes(pieces[i].data, pieces[i].address, HALF) & pieces[i].bytes;
    }
    return !stale;
}

static SL_ALWAYS_INLINE void flush(const struct sl_buffer *buffer, copy_function *copy) {
    const struct sl_piece *pieces = writes_of(buffer);
    for (uint32_t i = 0, count = buffer->written_pieces; i < count; i++)
        copy(pieces[i].address, pieces[i].data, pieces[i].bytes);
}

static SL_ALWAYS_INLINE void probe(const struct sl_buffer *buffer) {
    const struct sl_piece *pieces = writes_of(buffer);
    for (uint32_t i = 0, count = buffer->written_pieces; i < count; i++) {
        __builtin_prefetch(pieces + i + 3 * AHEAD);
        if (i + AHEAD < count)
            __builtin_prefetch(pieces[i + AHEAD].address, 1);
        sl_commit_probe(pieces[i].address + __builtin_ctzll(pieces[i].bytes));
    }
}

#ifdef SL_WIDE
/* Racy as the functions of bytes.h are. */
static SL_WIDE SL_RACY void copy_wide(unsigned char *to, const unsigned char *from,
                                      uint64_t bytes) {
    _mm256_mask_storeu_epi8(to, (__mmask32)bytes, *(const __m256i_u *)from);
}

static SL_WIDE void flush_wide(const struct sl_buffer *buffer) {
    flush(buffer, copy_wide);
}

static SL_WIDE void probe_wide(const struct sl_buffer *buffer) {
    probe(buffer);
}
#endif

void sl_digest_probe(const struct sl_buffer *buffer) {
#ifdef SL_WIDE
    if (sl_have_wide()) {
        probe_wide(buffer);
        return;
    }
#endif
    probe(buffer);
}

void sl_digest_flush(const struct sl_buffer *buffer) {
#ifdef SL_WIDE
    if (sl_have_wide()) {
        flush_wide(buffer);
        return;
    }
#endif
    flush(buffer, sl_copy_runs);
}
