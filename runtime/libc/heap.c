#include "libc/libc.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

void *sl_libc_scratch(struct sl_buffer *buffer, size_t size) {
    char *bottom = (char *)buffer + SPECLOOP_ARENA_OFFSET;
    if (size > (size_t)(buffer->context.frame - bottom))
        return NULL;
    return buffer->context.frame = (char *)sl_line_of((uintptr_t)buffer->context.frame - size);
}

void *sl_libc_allocate(size_t size) {
    struct sl_buffer *buffer = sl_libc_buffer();
    void *block = sl_heap_reuse(buffer, size);
    if (block)
        return block;
    sl_heap_reserve(buffer, size);
    block = malloc(size);
    sl_heap_allocated(buffer, block, size);
    return block;
}

static void *allocate_zeroed(size_t count, size_t size) {
    struct sl_buffer *buffer = sl_libc_buffer();
    size_t total;
    if (__builtin_mul_overflow(count, size, &total))
        total = SIZE_MAX;
    sl_heap_reserve(buffer, total);
    void *block = calloc(count, size);
    sl_heap_allocated(buffer, block, total);
    return block;
}

static void *allocate_aligned(size_t alignment, size_t size) {
    struct sl_buffer *buffer = sl_libc_buffer();
    sl_heap_reserve(buffer, size | alignment);
    void *block = aligned_alloc(alignment, size);
    sl_heap_allocated(buffer, block, size);
    return block;
}

static int allocate_aligned_to(void **result, size_t alignment, size_t size) {
    struct sl_buffer *buffer = sl_libc_buffer();
    void *block = NULL;
    sl_heap_reserve(buffer, size | alignment);
    int error = posix_memalign(&block, alignment, size);
    sl_heap_allocated(buffer, block, size);
    if (!error)
        sl_access_write(buffer, (void *)result, (const void *)&block, sizeof block);
    return error;
}

static void release(void *block) {
    if (block)
        sl_heap_free(sl_libc_buffer(), block);
}

static void *reallocate(void *block, size_t size) {
    struct sl_buffer *buffer = sl_libc_buffer();
    if (!block)
        return sl_libc_allocate(size);
    if (!size)
        sl_chunk_overflow(buffer); /* what this does is up to the allocator */
    sl_heap_reserve(buffer, size);
    if (buffer->in_place)
        return realloc(block, size);
    size_t kept = sl_min(sl_heap_measure(buffer, block), size);
    void *moved = sl_libc_allocate(size);
    if (!moved)
        return NULL;
    specloop_abi_move(&buffer->context, moved, block, kept);
    sl_heap_free(buffer, block);
    return moved;
}

static void *reallocate_array(void *block, size_t count, size_t size) {
    size_t total;
    if (!__builtin_mul_overflow(count, size, &total))
        return reallocate(block, total);
    sl_set_errno(ENOMEM);
    return NULL;
}

static char *duplicate_prefix(const char *string, size_t limit) {
    size_t length = sl_libc_length(string, limit);
    char *copy = sl_libc_allocate(length + 1);
    if (copy) {
        specloop_abi_move(specloop_abi_context, copy, string, length);
        sl_access_write(sl_libc_buffer(), copy + length, "", 1);
    }
    return copy;
}

static char *duplicate(const char *string) {
    return duplicate_prefix(string, SIZE_MAX);
}

const struct sl_replacement sl_libc_heap[] = {SL_LIBC_HEAP(SL_REPLACE){0}};
