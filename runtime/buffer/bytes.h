/* Comparing and copying the bytes of a line that a mask names.
 *
 * All of it is SL_RACY: it reads bytes that other threads may be writing, and writes bytes that
 * successors may be copying (B1). It writes no byte outside the mask, since neighbouring bytes may
 * belong to another thread of the program. */
#ifndef SL_BYTES_H
#define SL_BYTES_H

#include "buffer/buffer.h"

#define SL_ALWAYS_INLINE inline __attribute__((always_inline))

#if defined(__x86_64__)
#include <immintrin.h>
#define SL_WIDE __attribute__((target("avx512bw,avx512vl,prfchw")))

static inline bool sl_have_wide(void) {
    return !sl_commit_portably && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512vl");
}
#endif

/* The mask of the bytes that are equal, among `size`, which is a multiple of 16 up to 64. */
static inline SL_RACY uint64_t sl_equal_bytes(const unsigned char *a, const unsigned char *b,
                                              int size) {
    uint64_t same = 0;
#if defined(__x86_64__)
#pragma GCC unroll 4
    for (int i = 0; i < size; i += 16)
        same |= (uint64_t)(unsigned)_mm_movemask_epi8(
                    _mm_cmpeq_epi8(*(const __m128i_u *)(a + i), *(const __m128i_u *)(b + i)))
                << i;
#else
    for (int i = 0; i < size; i++)
        same |= (uint64_t)(a[i] == b[i]) << i;
#endif
    return same;
}

static inline SL_RACY void sl_copy_runs(unsigned char *to, const unsigned char *from,
                                        uint64_t bytes) {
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

/* Brings a record's masks back from the table. */
static SL_ALWAYS_INLINE void sl_take_masks(const struct sl_buffer *buffer, struct sl_line *record) {
    const struct specloop_entry *entry =
        &buffer->context.table[specloop_entry_index(record->address)];
    if (SL_LIKELY(entry->tag == record->address)) {
        record->exposed = entry->exposed;
        record->unwritten = entry->unwritten;
    }
}

#endif
