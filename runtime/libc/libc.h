/* What speculative chunks call instead of the C library. */
#ifndef SL_LIBC_H
#define SL_LIBC_H

#include "buffer/buffer.h"
#include "libc/replaced.h"

enum { SL_MAX_REPLACEMENTS = 128 };

struct sl_replacement {
    specloop_code *original, *replacement;
    enum sl_writes writes;
    unsigned flags;
};

#define SL_REPLACE(original, replacement, writes, flags)                                           \
    {(specloop_code *)(original), (specloop_code *)(replacement), (writes), (flags)},

/* Each ends with a null original. */
extern const struct sl_replacement sl_libc_heap[], sl_libc_strings[], sl_libc_output[],
    sl_libc_sort[], sl_libc_scan[];

static inline struct sl_buffer *sl_libc_buffer(void) {
    return sl_buffer_of(specloop_abi_context);
}

_Noreturn void __chk_fail(void);

/* The test that _FORTIFY_SOURCE adds to a call. An overflow that proves real ends the program. */
static inline void sl_libc_need_room(size_t needed, size_t room) {
    if (needed > room) {
        specloop_abi_serialize(specloop_abi_context);
        __chk_fail();
    }
}

/* strnlen, on the chunk's view of memory. It exposes no byte after the terminator. */
size_t sl_libc_length(const char *string, size_t limit);

/* malloc, undone by a squash. */
void *sl_libc_allocate(size_t size);

/* Room in the frame arena, which a squash gives back; NULL if there is none. The caller restores
 * context.frame when it is done. */
void *sl_libc_scratch(struct sl_buffer *, size_t size);

/* A terminated copy in such room, or NULL. */
const char *sl_libc_private_string(struct sl_buffer *, const char *string, size_t limit);

#endif
