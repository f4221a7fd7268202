/* Sorts items into buckets with no step that needs all of them: each block of consecutive items is
 * sorted on its own, and a bucket is then read as one segment of every block. Blocks can be sorted
 * in any order or at once, and so can buckets be read. The order within a bucket is the input's. */
#ifndef SPECGEOM_BASE_SIEVE_H
#define SPECGEOM_BASE_SIEVE_H

#include "base/inline.h"
#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

enum { SIEVE_BLOCK = 1 << 14, SIEVE_MAX_BUCKETS = 1 << 10 };

struct sieve {
    size_t count, blocks, buckets;
    uint16_t *offsets; /* for each block, its items' places in it, by bucket */
    uint16_t *starts;  /* for each block, where each bucket starts in `offsets`; then their end */
};

/* A run of places in `offsets`. */
struct segment {
    size_t first, end;
};

/* Needs sieve_free() even if it fails. */
static inline bool sieve_create(struct sieve *sieve, size_t count, size_t buckets) {
    size_t blocks = (count + SIEVE_BLOCK - 1) / SIEVE_BLOCK;
    *sieve = (struct sieve){count, blocks, buckets, NULL, NULL};
    sieve->offsets = sg_allocate(count, sizeof(uint16_t));
    sieve->starts = malloc((blocks + 1) * (buckets + 1) * sizeof(uint16_t));
    return sieve->offsets && sieve->starts;
}

static inline void sieve_free(struct sieve *sieve) {
    free(sieve->offsets);
    free(sieve->starts);
    sieve->offsets = sieve->starts = NULL;
}

static inline size_t sieve_block_size(const struct sieve *sieve, size_t block) {
    size_t rest = sieve->count - block * SIEVE_BLOCK;
    return rest < SIEVE_BLOCK ? rest : SIEVE_BLOCK;
}

/* Copies a block's numbers to the start of a cache line. The stores to a line stand together, so
 * that speculation checks them as one. */
SG_OUTLINE SG_TYPED_STORES void sieve_store(uint16_t *restrict to, const uint16_t *from,
                                            size_t count) {
    enum { WIDTH = 32 };
    size_t i = 0;
    for (; i + WIDTH <= count; i += WIDTH)
#pragma GCC unroll 32
        for (size_t k = 0; k < WIDTH; k++)
            (to + i)[k] = from[i + k];
    for (; i < count; i++)
        to[i] = from[i];
}

/* labels[i] is the bucket of the block's item i. `sorted` gets a copy of the block's offsets. */
SG_OUTLINE SG_TYPED_STORES void sieve_sort_block_into(const struct sieve *sieve, size_t block,
                                                      const uint16_t *labels, uint16_t *sorted) {
    uint16_t next[SIEVE_MAX_BUCKETS] = {0};
    size_t count = sieve_block_size(sieve, block), buckets = sieve->buckets;
    uint16_t *offsets = sieve->offsets + block * SIEVE_BLOCK;
    uint16_t *starts = sieve->starts + block * (buckets + 1);
    for (size_t i = 0; i < count; i++)
        next[labels[i] % SIEVE_MAX_BUCKETS]++;
    uint16_t start = 0;
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        uint16_t size = next[bucket];
        starts[bucket] = next[bucket] = start;
        start += size;
    }
    starts[buckets] = start;
    for (size_t i = 0; i < count; i++)
        sorted[next[labels[i] % SIEVE_MAX_BUCKETS]++ % SIEVE_BLOCK] = (uint16_t)i;
    sieve_store(offsets, sorted, count);
}

SG_INLINE void sieve_sort_block(const struct sieve *sieve, size_t block, const uint16_t *labels) {
    uint16_t sorted[SIEVE_BLOCK];
    sieve_sort_block_into(sieve, block, labels, sorted);
}

static inline struct segment sieve_segment(const struct sieve *sieve, size_t block, size_t bucket) {
    const uint16_t *starts = sieve->starts + block * (sieve->buckets + 1) + bucket;
    return (struct segment){block * SIEVE_BLOCK + starts[0], block * SIEVE_BLOCK + starts[1]};
}

static inline size_t sieve_item(const struct sieve *sieve, size_t place) {
    return place / SIEVE_BLOCK * SIEVE_BLOCK + sieve->offsets[place];
}

/* ranks[b] becomes the number of items in the buckets before b, for b up to `buckets`. */
static inline void sieve_ranks(const struct sieve *sieve, size_t *ranks) {
    for (size_t bucket = 0; bucket <= sieve->buckets; bucket++)
        ranks[bucket] = 0;
    for (size_t block = 0; block < sieve->blocks; block++)
        for (size_t bucket = 0; bucket <= sieve->buckets; bucket++)
            ranks[bucket] += sieve->starts[block * (sieve->buckets + 1) + bucket];
}

/* Writes rows[item] for each item of the bucket, or the item itself if `rows` is NULL. */
static inline void sieve_gather(const struct sieve *sieve, size_t bucket, const int32_t *rows,
                                int32_t *out) {
    for (size_t block = 0; block < sieve->blocks; block++) {
        struct segment segment = sieve_segment(sieve, block, bucket);
        for (size_t place = segment.first; place < segment.end; place++) {
            size_t item = sieve_item(sieve, place);
            *out++ = rows ? rows[item] : (int32_t)item;
        }
    }
}

/* Sample i of `samples` from `count` items: a fixed but irregular pick from the i-th of equal
 * strata, so that neither sorted nor periodic input biases it. */
static inline size_t sieve_sample(size_t i, size_t samples, size_t count) {
    uint64_t noise = (i + 1) * UINT64_C(0x9e3779b97f4a7c15);
    noise = (noise ^ noise >> 29) * UINT64_C(0xbf58476d1ce4e5b9) >> 32;
    return (i * count + (noise * count >> 32)) / samples;
}

#endif
