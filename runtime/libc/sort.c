/* qsort and bsearch, calling the clone of the comparison. */
#include "libc/libc.h"

#include <stdlib.h>

typedef int comparison(const void *, const void *);

/* The clone, or the original once the chunk has serialized for it. */
static comparison *clone_of(struct sl_buffer *buffer, comparison *compare) {
    uint32_t flags = sl_buffer_is_plain(buffer) ? SPECLOOP_WANT_IN_PLACE : 0;
    return (comparison *)specloop_abi_resolve(&buffer->context, (specloop_code *)compare, flags);
}

static void *search(const void *key, const void *base, size_t count, size_t size,
                    comparison *original) {
    comparison *compare = clone_of(sl_libc_buffer(), original);
    return bsearch(key, base, count, size, compare);
}

struct sorting {
    comparison *compare;
    const char *base;
    size_t size;
};

/* Sorts indices, stably and with the comparisons of glibc's merge sort, so that equal elements end
 * where qsort would put them. qsort itself cannot serve: its copying is not instrumented, and a
 * squash in a comparison would leak its work space. */
static void merge_sort(const struct sorting *sorting, uint32_t *items, uint32_t *spare,
                       size_t count) {
    if (count < 2)
        return;
    size_t half = count / 2, left = 0, right = half, out = 0;
    merge_sort(sorting, items, spare, half);
    merge_sort(sorting, items + half, spare, count - half);
    while (left < half && right < count) {
        int order = sorting->compare(sorting->base + items[left] * sorting->size,
                                     sorting->base + items[right] * sorting->size);
        spare[out++] = order <= 0 ? items[left++] : items[right++];
    }
    while (left < half)
        spare[out++] = items[left++];
    for (size_t i = 0; i < out; i++)
        items[i] = spare[i];
}

static void sort(void *base, size_t count, size_t size, comparison *original) {
    if (count < 2) /* qsort touches nothing then */
        return;
    struct sl_buffer *buffer = sl_libc_buffer();
    char *frame = buffer->context.frame;
    char *sorted = NULL;
    uint32_t *items = NULL;
    if (!sl_buffer_is_plain(buffer) && count <= SPECLOOP_ARENA_SIZE &&
        size <= SPECLOOP_ARENA_SIZE) {
        sorted = sl_libc_scratch(buffer, count * size);
        items = sl_libc_scratch(buffer, 2 * count * sizeof *items);
    }
    if (!sorted || !items) {
        sl_chunk_overflow(buffer);
        qsort(base, count, size, clone_of(buffer, original));
    } else {
        struct sorting sorting = {clone_of(buffer, original), base, size};
        for (size_t i = 0; i < count; i++)
            items[i] = (uint32_t)i;
        merge_sort(&sorting, items, items + count, count);
        for (size_t i = 0; i < count; i++)
            sl_access_read(buffer, sorted + i * size, sorting.base + items[i] * size, size);
        sl_access_write(buffer, base, sorted, count * size);
    }
    buffer->context.frame = frame;
}

const struct sl_replacement sl_libc_sort[] = {SL_LIBC_SORT(SL_REPLACE){0}};
