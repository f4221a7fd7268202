/* The spatial sort as in Batista et al. (2010, section 4): the points are divided in parallel, and
 * each part is a task, down to a threshold. The order is that of the sequential loops. */
#include "base/memory.h"
#include "base/sieve.h"
#include "parallel/tasks.h"
#include "sort/hilbert.h"
#include "sort/keys.h"

#include <stdatomic.h>
#include <string.h>

enum { GOOD_BUCKET = 2048 };

typedef struct sorter {
    struct tasks *pool;
    sg_sort_input input;
    atomic_bool failed;
} sorter;

/* One division of `items`. It leaves the buckets that need another in `spare`. */
typedef struct division {
    sorter *sort;
    size_t count;
    uint64_t *items, *spare;
    uint32_t *order;
    bool at_top; /* the items are still to be made, from the points in their own order */
    sg_curve_box *boxes;
    sg_curve curve;
    unsigned shift;
    struct sieve sieve;
    size_t *ranks;
} division;

static void divide_items(division run);

static unsigned digit_bits(size_t count) {
    unsigned bits = 4;
    while ((size_t)1 << bits < SIEVE_MAX_BUCKETS && count >> bits > GOOD_BUCKET)
        bits++;
    return bits;
}

/* Sorts the block's items themselves by bucket, so that a bucket is read in whole cache lines. */
static void sieve_block(void *context, size_t block) {
    const division *run = context;
    uint32_t keys[SIEVE_BLOCK], indices[SIEVE_BLOCK];
    uint16_t labels[SIEVE_BLOCK], offsets[SIEVE_BLOCK];
    size_t first = block * SIEVE_BLOCK, count = sieve_block_size(&run->sieve, block);
    size_t buckets = run->sieve.buckets;
    uint64_t *items = run->items + first;
    if (run->at_top) {
        sg_sort_input input = run->sort->input;
        input.coordinates += first * input.dim;
        sg_key_points(&input, &run->curve, 0, count, keys);
    }
    for (size_t i = 0; !run->at_top && i < count; i++) {
        keys[i] = (uint32_t)(items[i] >> 32);
        indices[i] = (uint32_t)items[i];
    }
    for (size_t i = 0; i < count; i++)
        labels[i] = (uint16_t)(keys[i] >> (run->shift - 32) & (buckets - 1));
    struct sieve one = {count, 1, buckets, offsets, run->sieve.starts + block * (buckets + 1)};
    sieve_sort_block(&one, 0, labels);
    bool at_top = run->at_top;
    for (size_t i = 0; i < count; i++)
        items[i] =
            (uint64_t)keys[offsets[i]] << 32 | (at_top ? first + offsets[i] : indices[offsets[i]]);
}

static void sort_small_bucket(void *context, size_t bucket) {
    const division *run = context;
    uint64_t small[SG_MAX_BUCKET];
    size_t first = run->ranks[bucket], count = run->ranks[bucket + 1] - first;
    uint64_t *next = count <= SG_MAX_BUCKET ? small : run->spare + first;
    for (size_t block = 0; block < run->sieve.blocks; block++) {
        struct segment segment = sieve_segment(&run->sieve, block, bucket);
        for (size_t place = segment.first; place < segment.end; place += 8)
            __builtin_prefetch(&run->items[place]);
    }
    for (size_t block = 0; block < run->sieve.blocks; block++) {
        struct segment segment = sieve_segment(&run->sieve, block, bucket);
        memcpy(next, run->items + segment.first, (segment.end - segment.first) * sizeof *next);
        next += segment.end - segment.first;
    }
    if (count <= SG_MAX_BUCKET)
        sg_sort_bucket(&run->sort->input, small, count, run->order + first);
}

static void sort_large_bucket(void *context, size_t bucket) {
    const division *run = context;
    size_t first = run->ranks[bucket], count = run->ranks[bucket + 1] - first;
    if (count > SG_MAX_BUCKET)
        divide_items((division){.sort = run->sort,
                                .count = count,
                                .items = run->spare + first,
                                .spare = run->items + first,
                                .order = run->order + first});
}

static void divide(division *run) {
    size_t buckets = (size_t)1 << digit_bits(run->count);
    run->ranks = malloc((buckets + 1) * sizeof *run->ranks);
    bool enough = sieve_create(&run->sieve, run->count, buckets) && run->ranks;
    if (enough) {
        sg_tasks_for(run->sort->pool, run->sieve.blocks, sieve_block, run);
        sieve_ranks(&run->sieve, run->ranks);
        sg_tasks_for(run->sort->pool, buckets, sort_small_bucket, run);
    }
    sieve_free(&run->sieve);
    if (enough)
        sg_tasks_for(run->sort->pool, buckets, sort_large_bucket, run);
    else
        atomic_store(&run->sort->failed, true);
    free(run->ranks);
}

static void divide_items(division run) {
    run.shift = sg_digit_shift(&run.sort->input, run.items, run.count, digit_bits(run.count));
    if (run.shift)
        divide(&run);
    for (size_t i = 0; !run.shift && i < run.count; i++)
        run.order[i] = (uint32_t)run.items[i];
}

static void bound_block(void *context, size_t block) {
    const division *run = context;
    const sg_sort_input *input = &run->sort->input;
    size_t first = block * SIEVE_BLOCK, rest = run->count - first;
    specgeom_points points = {input->coordinates + first * input->dim,
                              rest < SIEVE_BLOCK ? rest : SIEVE_BLOCK, (int)input->dim};
    run->boxes[block] = sg_bound_points(&points);
}

/* False if the points have no keys from tables, or are all equal. */
static bool fit_curve(division *run, size_t blocks) {
    sg_tasks_for(run->sort->pool, blocks, bound_block, run);
    sg_curve_box box = run->boxes[0];
    for (size_t block = 1; block < blocks; block++)
        for (size_t axis = 0; axis < box.count; axis++) {
            box.lows[axis] = fmin(box.lows[axis], run->boxes[block].lows[axis]);
            box.highs[axis] = fmax(box.highs[axis], run->boxes[block].highs[axis]);
        }
    return box.count && sg_curve_through(&box, &run->curve);
}

bool sg_hilbert_sort_tasks(const specgeom_points *points, int threads, uint32_t *order) {
    size_t count = points->count, blocks = (count + SIEVE_BLOCK - 1) / SIEVE_BLOCK;
    if (!count)
        return true;
    sorter sort = {
        sg_tasks_start(threads), {points->coordinates, points->dim, sg_prepare_curves()}, false};
    division run = {.sort = &sort, .count = count, .order = order};
    run.items = sg_allocate(count, 2 * sizeof *run.items);
    run.boxes = sg_allocate(blocks, sizeof *run.boxes);
    bool enough = sort.pool && run.items && run.boxes;
    if (enough) {
        run.spare = run.items + count;
        if (fit_curve(&run, blocks)) {
            run.at_top = true;
            run.shift = 64 - digit_bits(count);
            divide(&run);
        } else {
            for (size_t i = 0; i < count; i++)
                run.items[i] = i;
            divide_items(run);
        }
    }
    sg_tasks_stop(sort.pool);
    free(run.items);
    free(run.boxes);
    return enough && !atomic_load(&sort.failed);
}
