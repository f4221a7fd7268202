/* A speculative chunk allocates from the program's own allocator at once, and frees when it
 * commits. Chunks in flight may still read a block after that; they are doomed, and contained. */
#include "buffer/buffer.h"

#include <malloc.h>
#include <stdlib.h>

enum {
    FRESH_SIZE = 1024,           /* from here on, the inside of a block is used directly */
    ALLOCATION_LIMIT = 256 << 20 /* a doomed chunk may ask for anything */
};

void sl_heap_reserve(struct sl_buffer *buffer, size_t size) {
    sl_chunk_need_stack(buffer);
    if (!buffer->in_place &&
        (buffer->allocated_count == SL_MAX_BLOCKS || buffer->measured_count == SL_MAX_BLOCKS ||
         size > ALLOCATION_LIMIT - buffer->allocated_bytes))
        sl_chunk_overflow(buffer);
}

void *sl_heap_reuse(struct sl_buffer *buffer, size_t size) {
    for (uint32_t i = 0; size >= FRESH_SIZE && i < buffer->fresh_count; i++) {
        struct sl_fresh *fresh = &buffer->fresh[i];
        size_t room = fresh->end - fresh->begin;
        if (fresh->freed && size <= room && size >= room / 4) {
            fresh->freed = false;
            return (void *)fresh->begin;
        }
    }
    return NULL;
}

void sl_heap_allocated(struct sl_buffer *buffer, void *block, size_t size) {
    if (buffer->in_place)
        return;
    if (!block)
        sl_chunk_fail(buffer); /* other chunks' blocks may be the cause */
    buffer->allocated[buffer->allocated_count++] = block;
    buffer->allocated_bytes += size;
    /* calloc's zeros; and realloc or a struct copy may read bytes that the program never wrote. */
    sl_lines_refresh(buffer, (uintptr_t)block, malloc_usable_size(block));
    if (size >= FRESH_SIZE && buffer->fresh_count < SL_MAX_FRESH) {
        buffer->fresh[buffer->fresh_count++] =
            (struct sl_fresh){.begin = (uintptr_t)block, .end = (uintptr_t)block + size};
        buffer->plain_limit = 0;
    }
}

size_t sl_heap_measure(struct sl_buffer *buffer, void *block) {
    size_t size = malloc_usable_size(block);
    buffer->measured[buffer->measured_count++] = (struct sl_measure){block, size};
    return size;
}

bool sl_heap_current(const struct sl_buffer *buffer) {
    for (uint32_t i = 0; i < buffer->measured_count; i++)
        if (malloc_usable_size(buffer->measured[i].block) != buffer->measured[i].size)
            return false;
    return true;
}

void sl_heap_free(struct sl_buffer *buffer, void *block) {
    for (uint32_t i = 0; i < buffer->fresh_count; i++)
        if (buffer->fresh[i].begin == (uintptr_t)block && !buffer->fresh[i].freed) {
            buffer->fresh[i].freed = true;
            return;
        }
    if (!buffer->in_place && buffer->freed_count == SL_MAX_BLOCKS)
        sl_chunk_overflow(buffer);
    if (buffer->in_place)
        free(block);
    else
        buffer->freed[buffer->freed_count++] = block;
}

const struct sl_fresh *sl_heap_fresh(const struct sl_buffer *buffer, uintptr_t begin,
                                     uintptr_t end) {
    for (uint32_t i = 0; i < buffer->fresh_count; i++)
        if (begin < buffer->fresh[i].end && buffer->fresh[i].begin < end)
            return &buffer->fresh[i];
    return NULL;
}

static void forget(struct sl_buffer *buffer) {
    buffer->allocated_count = buffer->freed_count = buffer->fresh_count = 0;
    buffer->measured_count = 0;
    buffer->allocated_bytes = 0;
}

void sl_heap_commit(struct sl_buffer *buffer) {
    for (uint32_t i = 0; i < buffer->freed_count; i++)
        free(buffer->freed[i]);
    for (uint32_t i = 0; i < buffer->fresh_count; i++)
        if (buffer->fresh[i].freed)
            free((void *)buffer->fresh[i].begin);
    forget(buffer);
}

void sl_heap_undo(struct sl_buffer *buffer) {
    for (uint32_t i = 0; i < buffer->allocated_count; i++)
        free(buffer->allocated[i]);
    forget(buffer);
}
