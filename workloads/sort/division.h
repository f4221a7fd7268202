/* A radix sort on curve keys, from the most significant digit, with no step that needs all points.
 * Each block of items is dealt by its digit on its own, and a bucket is one segment of every block.
 * A bucket that fits on the stack is sorted there, and a larger one is divided again.
 *
 * Blocks are independent, and so are buckets. The including file decides how its loops run. */
#ifndef SPECGEOM_SORT_DIVISION_H
#define SPECGEOM_SORT_DIVISION_H

#include "base/memory.h"
#include "base/sieve.h"
#include "sort/keys.h"

#include <stdlib.h>

enum {
    SORT_BLOCK = 1 << 14,
    SORT_TOP_BITS = 10,
    SORT_MAX_BITS = 12,
    SORT_MAX_BUCKETS = 1 << SORT_MAX_BITS,
    SORT_GOOD_BUCKET = 8192,
    SORT_GOOD_INNER_BUCKET = 2048,
    SORT_GROUP = 4096,
    SORT_LINE = 64
};

/* A type of its own tells the pass that storing one changes no curve table. */
struct block_place {
    uint16_t offset;
};

struct division {
    sg_sort_input input;
    struct tasks *pool; /* belongs to the loops */
    size_t count, blocks, buckets;
    uint64_t *items, *spare; /* the spare ones take the buckets that are divided again */
    uint32_t *order;
    sg_extent *extents; /* for each block of points, on each axis */
    bool at_top;        /* the items are still to be made from the points, along `curve` */
    sg_curve curve;
    unsigned shift; /* of the digit in a key */
    int64_t base;   /* the shifted key of bucket 0; the two end buckets take all that lie beyond */
    bool focused;   /* see focus_digit() */
    struct block_place *starts; /* for each block, where each bucket starts; then their end */
    size_t *ranks;              /* the items before each bucket; then all */
    size_t groups, *firsts;     /* the first bucket of each group; then the end */
};

/* Each calls the function of the like name for every block, group or bucket. The last returns
 * whether all calls succeeded. */
static void bound_blocks(struct division *run);
static void deal_blocks(struct division *run);
static void sort_groups(struct division *run);
static bool sort_large_buckets(struct division *run);

SG_INLINE size_t block_size(const struct division *run, size_t block) {
    size_t rest = run->count - block * SORT_BLOCK;
    return rest < SORT_BLOCK ? rest : SORT_BLOCK;
}

/* How many elements lie before the next multiple of `alignment` bytes. */
SG_INLINE size_t elements_to(size_t alignment, const void *array, size_t size) {
    return -(uintptr_t)array % alignment / size;
}

/* Also faults in the huge pages that start in the block. Threads that first met one together would
 * each wait for all of it. */
SG_OUTLINE void bound_block(const struct division *run, size_t block) {
    size_t first = block * SORT_BLOCK, count = block_size(run, block), dim = run->input.dim;
    size_t item = elements_to(SG_HUGE_PAGE, run->items + first, sizeof *run->items);
    size_t place = elements_to(SG_HUGE_PAGE, run->order + first, sizeof *run->order);
    if (item < count)
        run->items[first + item] = 0;
    if (place < count)
        run->order[first + place] = 0;
    sg_bound_points(run->input.coordinates + first * dim, count, dim, run->extents + block * dim);
}

SG_INLINE uint16_t bucket_of(uint32_t shifted_key, bool at_top, int64_t base, int64_t last) {
    int64_t bucket = shifted_key - base;
    bucket = bucket < 0 ? 0 : bucket;
    return (uint16_t)(at_top ? shifted_key : bucket < last ? bucket : last);
}

/* Lists the places of the block's keys by their bucket, and otherwise in order. */
SG_INLINE void rank_keys(const struct division *run, bool at_top, size_t block,
                         const uint32_t *keys, uint16_t *ranked) {
    uint32_t next[SORT_MAX_BUCKETS], start = 0, shift = run->shift;
    size_t count = block_size(run, block), buckets = run->buckets;
    int64_t base = run->base, last = (int64_t)buckets - 1;
    struct block_place *starts = run->starts + block * (buckets + 1);
    for (size_t bucket = 0; bucket < buckets; bucket++)
        next[bucket] = 0;
    for (size_t i = 0; i < count; i++)
        next[bucket_of(keys[i] >> shift, at_top, base, last)]++;
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        uint32_t size = next[bucket];
        next[bucket] = start;
        starts[bucket].offset = (uint16_t)start;
        start += size;
    }
    starts[buckets].offset = (uint16_t)start;
    for (size_t i = 0; i < count; i++)
        ranked[(uint16_t)next[bucket_of(keys[i] >> shift, at_top, base, last)]++] = (uint16_t)i;
}

/* The indices are `first` and onward, unless they are given. */
SG_INLINE uint64_t item_at(const uint32_t *keys, const uint32_t *indices, size_t first,
                           size_t place) {
    return (uint64_t)keys[place] << 32 | (indices ? indices[place] : first + place);
}

/* The stores to a cache line stand together, so that speculation checks them as one. */
SG_INLINE void store_items(const struct division *run, size_t block, const uint32_t *keys,
                           const uint32_t *indices, const uint16_t *ranked) {
    enum { WIDTH = SORT_LINE / sizeof(uint64_t) };
    size_t first = block * SORT_BLOCK, count = block_size(run, block), i = 0;
    uint64_t *items = run->items + first;
    for (size_t head = elements_to(SORT_LINE, items, sizeof *items); i < head && i < count; i++)
        items[i] = item_at(keys, indices, first, ranked[i]);
    for (; i + WIDTH <= count; i += WIDTH)
#pragma GCC unroll 8
        for (size_t k = 0; k < WIDTH; k++)
            (items + i)[k] = item_at(keys, indices, first, ranked[i + k]);
    for (; i < count; i++)
        items[i] = item_at(keys, indices, first, ranked[i]);
}

SG_OUTLINE void deal_points(const struct division *run, size_t block) {
    uint32_t keys[SORT_BLOCK];
    uint16_t ranked[SORT_BLOCK];
    sg_key_points(&run->input, &run->curve, block * SORT_BLOCK, block_size(run, block), keys);
    rank_keys(run, true, block, keys, ranked);
    store_items(run, block, keys, NULL, ranked);
}

SG_OUTLINE void deal_items(const struct division *run, size_t block) {
    uint32_t keys[SORT_BLOCK], indices[SORT_BLOCK];
    uint16_t ranked[SORT_BLOCK];
    const uint64_t *items = run->items + block * SORT_BLOCK;
    for (size_t i = 0, count = block_size(run, block); i < count; i++) {
        keys[i] = (uint32_t)(items[i] >> 32);
        indices[i] = (uint32_t)items[i];
    }
    rank_keys(run, false, block, keys, ranked);
    store_items(run, block, keys, indices, ranked);
}

SG_INLINE void deal_block(const struct division *run, size_t block) {
    if (run->at_top)
        deal_points(run, block);
    else
        deal_items(run, block);
}

SG_INLINE size_t bucket_size(const struct division *run, size_t bucket) {
    return run->ranks[bucket + 1] - run->ranks[bucket];
}

/* Returns how many items it wrote. */
SG_INLINE SG_TYPED_STORES size_t gather_bucket(const struct division *run, size_t bucket,
                                               uint64_t *restrict out) {
    enum { AHEAD = 8, WIDTH = SORT_LINE / sizeof(uint64_t) };
    size_t blocks = run->blocks, stride = run->buckets + 1, count = 0;
    const struct block_place *starts = run->starts + bucket;
    const uint64_t *items = run->items;
    for (size_t block = 0; block < blocks; block++, starts += stride, items += SORT_BLOCK) {
        if (block + AHEAD < blocks) {
            const uint64_t *later = items + AHEAD * SORT_BLOCK + starts[AHEAD * stride].offset;
#pragma GCC unroll 4
            for (size_t line = 0; line < 4; line++)
                __builtin_prefetch(later + line * WIDTH);
        }
        for (size_t place = starts[0].offset, end = starts[1].offset; place < end; place++)
            out[count++] = items[place];
    }
    return count;
}

/* By cache lines, as in store_items(). */
SG_OUTLINE void store_order(const uint64_t *items, size_t count, uint32_t *order) {
    enum { WIDTH = SORT_LINE / sizeof(uint32_t) };
    size_t i = 0;
    for (size_t head = elements_to(SORT_LINE, order, sizeof *order); i < head && i < count; i++)
        order[i] = (uint32_t)items[i];
    for (; i + WIDTH <= count; i += WIDTH)
#pragma GCC unroll 16
        for (size_t k = 0; k < WIDTH; k++)
            (order + i)[k] = (uint32_t)items[i + k];
    for (; i < count; i++)
        order[i] = (uint32_t)items[i];
}

SG_OUTLINE SG_TYPED_STORES void sort_small_bucket(const struct division *run, size_t bucket) {
    uint64_t items[SG_MAX_BUCKET];
    size_t count = gather_bucket(run, bucket, items);
    sg_sort_bucket(&run->input, items, count);
    store_order(items, count, run->order + run->ranks[bucket]);
}

SG_INLINE void sort_group(const struct division *run, size_t group) {
    for (size_t bucket = run->firsts[group]; bucket < run->firsts[group + 1]; bucket++)
        if (bucket_size(run, bucket) && bucket_size(run, bucket) <= SG_MAX_BUCKET)
            sort_small_bucket(run, bucket);
}

/* Groups hold about equally many items in small buckets, however uneven those are. */
static void group_buckets(struct division *run) {
    size_t stride = run->buckets + 1, filled = SORT_GROUP;
    for (size_t block = 0; block < run->blocks; block++)
        for (size_t bucket = 0; bucket < stride; bucket++)
            run->ranks[bucket] += run->starts[block * stride + bucket].offset;
    for (size_t bucket = 0; bucket < run->buckets; bucket++) {
        if (filled >= SORT_GROUP) {
            run->firsts[run->groups++] = bucket;
            filled = 0;
        }
        filled += bucket_size(run, bucket) <= SG_MAX_BUCKET ? bucket_size(run, bucket) : 0;
    }
    run->firsts[run->groups] = run->buckets;
}

/* The first digit suits evenly spread points. Those of a large bucket are known not to be. */
static unsigned digit_bits(const struct division *run) {
    unsigned bits = 4, most = run->at_top ? SORT_TOP_BITS : SORT_MAX_BITS;
    size_t good = run->at_top ? SORT_GOOD_BUCKET : SORT_GOOD_INNER_BUCKET;
    while (bits < most && run->count >> bits > good)
        bits++;
    return bits;
}

/* These functions return false if memory ran out. */
static bool divide(struct division *run) {
    size_t buckets = run->buckets = (size_t)1 << digit_bits(run);
    run->starts = malloc(run->blocks * (buckets + 1) * sizeof *run->starts);
    run->ranks = calloc(2 * (buckets + 1), sizeof *run->ranks);
    bool sorted = run->starts && run->ranks;
    if (sorted) {
        run->firsts = run->ranks + buckets + 1;
        deal_blocks(run);
        group_buckets(run);
        sort_groups(run);
        bool large = false;
        for (size_t bucket = 0; bucket < buckets; bucket++)
            if (bucket_size(run, bucket) > SG_MAX_BUCKET) {
                gather_bucket(run, bucket, run->spare + run->ranks[bucket]);
                large = true;
            }
        sorted = !large || sort_large_buckets(run);
    }
    free(run->starts);
    free(run->ranks);
    return sorted;
}

/* Spreads the buckets over the keys of a sample, so that a few outliers do not leave all the rest
 * in one. The end buckets are never focused in their turn, which bounds the depth for any input. */
static void focus_digit(struct division *run, unsigned bits) {
    enum { SAMPLES = 32 };
    uint64_t low = UINT64_MAX, high = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        uint64_t key = run->items[sieve_sample(i, SAMPLES, run->count)] >> 32;
        low = key < low ? key : low;
        high = key > high ? key : high;
    }
    for (unsigned shift = 0; shift < run->shift; shift++)
        if ((high >> shift) - (low >> shift) + 2 < 1U << bits) {
            run->focused = true;
            run->shift = shift;
            run->base = (int64_t)(low >> shift) - 1;
        }
}

static bool sort_large_bucket(const struct division *whole, size_t bucket) {
    size_t first = whole->ranks[bucket], count = bucket_size(whole, bucket);
    if (count <= SG_MAX_BUCKET)
        return true;
    struct division run = {.input = whole->input,
                           .pool = whole->pool,
                           .count = count,
                           .blocks = (count + SORT_BLOCK - 1) / SORT_BLOCK,
                           .items = whole->spare + first,
                           .spare = whole->items + first,
                           .order = whole->order + first};
    unsigned bits = digit_bits(&run), shift = sg_digit_shift(&run.input, run.items, count, bits);
    if (!shift) {
        store_order(run.items, count, run.order);
        return true;
    }
    run.shift = shift - 32;
    run.base = (int64_t)(run.items[0] >> shift >> bits << bits);
    if (!whole->focused || (bucket > 0 && bucket + 1 < whole->buckets))
        focus_digit(&run, bits);
    return divide(&run);
}

/* False if a coordinate is not finite. */
static bool join_extents(const struct division *run, sg_curve_box *box) {
    for (size_t axis = 0; axis < run->input.dim; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t block = 0; block < run->blocks; block++) {
            sg_extent extent = run->extents[block * run->input.dim + axis];
            if (isnan((sg_double_bits){.bits = extent.low}.number))
                return false;
            low = fmin(low, (sg_double_bits){.bits = extent.low}.number);
            high = fmax(high, (sg_double_bits){.bits = extent.high}.number);
        }
        sg_curve_offer(box, axis, low, high);
    }
    return true;
}

/* See sg_hilbert_sort_type. The caller frees run->items, and so can end its threads meanwhile. */
static bool sort_points(struct division *run, const specgeom_points *points, uint32_t *order) {
    size_t count = run->count = points->count;
    if (!count)
        return true;
    run->input = (sg_sort_input){points->coordinates, points->dim, NULL};
    run->blocks = (count + SORT_BLOCK - 1) / SORT_BLOCK;
    run->order = order;
    run->items = sg_allocate(count, 2 * sizeof *run->items);
    run->extents = sg_allocate(run->blocks * points->dim, sizeof *run->extents);
    sg_curve_box box = {0};
    bool bounded = run->items && run->extents;
    if (bounded) {
        bound_blocks(run);
        bounded = join_extents(run, &box);
    }
    free(run->extents);
    if (!bounded)
        return false;
    if (!sg_curve_through(&box, &run->curve)) {
        for (size_t i = 0; i < count; i++)
            order[i] = (uint32_t)i;
        return true;
    }
    run->input.tables = sg_prepare_curves();
    run->spare = run->items + count;
    run->at_top = true;
    run->shift = 32 - digit_bits(run);
    return divide(run);
}

#endif
