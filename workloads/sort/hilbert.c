/* A radix sort on curve keys, from the most significant digit: the points are dealt into buckets
 * until each fits on the stack, and a marked loop then sorts the buckets. */
#include "sort/hilbert.h"

#include "base/memory.h"
#include "sort/keys.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK = 4096, MAX_DIGIT_BITS = 14, GOOD_BUCKET = 1024 };

typedef struct range {
    size_t begin, count;
} range;

typedef struct sorter {
    sg_sort_input input;
    uint64_t *items;
    uint32_t *order; /* holds the first keys until the items are dealt */
    uint64_t *spare; /* for dealing a large bucket again */
    range *large;    /* buckets still to deal */
    size_t large_count;
    size_t starts[(1 << MAX_DIGIT_BITS) + 2];
} sorter;

static void compute_keys(const sg_sort_input *input, const sg_curve *curve, size_t count,
                         uint32_t *keys) {
#pragma specloop
    for (size_t begin = 0; begin < count; begin += BLOCK) {
        size_t end = begin + BLOCK < count ? begin + BLOCK : count;
        sg_key_points(input, curve, begin, end, keys);
    }
}

static unsigned digit_bits(size_t count) {
    unsigned bits = 4;
    while (bits < MAX_DIGIT_BITS && count >> bits > GOOD_BUCKET)
        bits++;
    return bits;
}

/* From counts at starts[digit + 2] to places at starts[digit + 1]. Dealing advances each to its
 * bucket's end, which leaves the bucket's beginning at starts[digit]. */
static void sum_counts(size_t *starts, size_t buckets, size_t begin) {
    starts[0] = starts[1] = begin;
    for (size_t digit = 0; digit < buckets; digit++)
        starts[digit + 2] += starts[digit + 1];
}

static void sort_buckets(sorter *sort, size_t buckets) {
    const sg_sort_input *input = &sort->input;
    const size_t *starts = sort->starts;
    const uint64_t *items = sort->items;
    uint32_t *order = sort->order;
#pragma specloop
    for (size_t digit = 0; digit < buckets; digit++) {
        size_t begin = starts[digit], count = starts[digit + 1] - begin;
        if (count <= SG_MAX_BUCKET)
            sg_sort_bucket(input, items + begin, count, order + begin);
    }
    for (size_t digit = 0; digit < buckets; digit++)
        if (starts[digit + 1] - starts[digit] > SG_MAX_BUCKET)
            sort->large[sort->large_count++] =
                (range){starts[digit], starts[digit + 1] - starts[digit]};
}

/* The first deal in 2D and 3D, which reads the points in their own order. */
static void deal_points(sorter *sort, const sg_curve *curve, size_t count) {
    const uint32_t *keys = sort->order;
    unsigned bits = digit_bits(count), shift = 32 - bits;
    size_t buckets = (size_t)1 << bits, *starts = sort->starts;
    compute_keys(&sort->input, curve, count, sort->order);
    memset(starts, 0, (buckets + 2) * sizeof *starts);
    for (size_t i = 0; i < count; i++)
        starts[(keys[i] >> shift) + 2]++;
    sum_counts(starts, buckets, 0);
    for (size_t i = 0; i < count; i++)
        sort->items[starts[(keys[i] >> shift) + 1]++] = (uint64_t)keys[i] << 32 | i;
    sort_buckets(sort, buckets);
}

static void deal_again(sorter *sort, range bucket) {
    uint64_t *items = sort->items + bucket.begin, *spare = sort->spare;
    unsigned bits = digit_bits(4 * bucket.count);
    unsigned shift = sg_digit_shift(&sort->input, items, bucket.count, bits);
    size_t buckets = (size_t)1 << bits, *starts = sort->starts;
    if (!shift) {
        for (size_t i = 0; i < bucket.count; i++)
            sort->order[bucket.begin + i] = (uint32_t)items[i];
        return;
    }
    memset(starts, 0, (buckets + 2) * sizeof *starts);
    for (size_t i = 0; i < bucket.count; i++) {
        spare[i] = items[i];
        starts[(items[i] >> shift & (buckets - 1)) + 2]++;
    }
    sum_counts(starts, buckets, bucket.begin);
    for (size_t i = 0; i < bucket.count; i++)
        sort->items[starts[(spare[i] >> shift & (buckets - 1)) + 1]++] = spare[i];
    sort_buckets(sort, buckets);
}

static void sort_points(sorter *sort, const specgeom_points *points) {
    sg_curve_box box = sg_bound_points(points);
    sg_curve curve;
    if (box.count && sg_curve_through(&box, &curve)) {
        deal_points(sort, &curve, points->count);
    } else {
        for (size_t i = 0; i < points->count; i++)
            sort->items[i] = i;
        sort->large[sort->large_count++] = (range){0, points->count};
    }
    while (sort->large_count)
        deal_again(sort, sort->large[--sort->large_count]);
}

bool LOOPS(sg_hilbert_sort)(const specgeom_points *points, uint32_t *order) {
    size_t count = points->count;
    if (!count)
        return true;
    sorter *sort = malloc(sizeof *sort);
    uint64_t *items = sg_allocate(count, 2 * sizeof *items);
    range *large = sg_allocate(count / SG_MAX_BUCKET + 1, sizeof *large);
    bool allocated = sort && items && large;
    if (allocated) {
        sort->input = (sg_sort_input){points->coordinates, points->dim, sg_prepare_curves()};
        sort->items = items;
        sort->order = order;
        sort->spare = items + count;
        sort->large = large;
        sort->large_count = 0;
        sort_points(sort, points);
    }
    free(sort);
    free(items);
    free(large);
    return allocated;
}
