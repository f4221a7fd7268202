/* The steps of kd-tree construction (Batista et al. 2009, section 4).
 *
 * A subtree of a few thousand points is built on the stack, by cuts at exact medians. For a larger
 * one, the top levels are cut at the medians of a sample, and one pass sieves the points into the
 * buckets below them. Those are smaller subtrees, independent of each other. */
#ifndef SPECGEOM_KDTREE_BUILD_H
#define SPECGEOM_KDTREE_BUILD_H

#include "base/ordinal.h"
#include "base/sieve.h"
#include "kdtree/tree.h"

enum {
    KD_BUCKET = 2048,         /* the size that buckets should have */
    KD_SMALL = 2 * KD_BUCKET, /* the most that is built on the stack */
    KD_TOP_LEVELS = 9,
    KD_SAMPLES_PER_BUCKET = 24,
    KD_SPREAD_SAMPLES = 8,
    KD_INTERLEAVE = 8
};

struct kd_splitter {
    struct ranked cut;
    uint32_t axis;
};

/* The top levels of a subtree. Its own nodes are numbered from 1 too. */
struct kd_top {
    specgeom_kdtree tree;
    const double *coordinates;
    struct kd_range range;
    const int32_t *rows;
    int levels;
    struct sieve sieve;
    struct kd_splitter splitters[1 << KD_TOP_LEVELS];
    size_t ranks[(1 << KD_TOP_LEVELS) + 1];
};

/* The axis on which a few of the points spread furthest. If those are all equal, axes take turns.
 */
static inline uint32_t kd_widest_axis(const double *coordinates, size_t dim,
                                      const struct ranked *items, size_t count, size_t level) {
    size_t widest = level % dim;
    double width = 0;
    for (size_t axis = 0; axis < dim; axis++) {
        double low = coordinates[items[0].row * dim + axis], high = low;
        for (size_t i = 1; i < KD_SPREAD_SAMPLES; i++) {
            double x = coordinates[items[i * count / KD_SPREAD_SAMPLES].row * dim + axis];
            low = x < low ? x : low;
            high = x > high ? x : high;
        }
        widest = high - low > width ? axis : widest;
        width = high - low > width ? high - low : width;
    }
    return (uint32_t)widest;
}

/* Quickselect, with a partition that has no branch to mispredict. */
static inline void kd_select(struct ranked *items, size_t count, size_t rank) {
    uint32_t noise = (uint32_t)count;
    while (count > 2) {
        noise = noise * 1664525 + 1013904223;
        size_t third = count / 3, pick = (uint64_t)noise * third >> 32;
        struct ranked pivot =
            ranked_median_of_three(items[pick], items[third + pick], items[2 * third + pick]);
        size_t below = 0;
        for (size_t i = 0; i < count; i++) {
            struct ranked item = items[i];
            items[i] = items[below];
            items[below] = item;
            below += ranked_before(item, pivot);
        }
        /* A sample may hold one row many times, and then the pivot can be the least item. */
        if (below == 0)
            return;
        size_t skipped = rank < below ? 0 : below;
        count = rank < below ? below : count - below;
        items += skipped;
        rank -= skipped;
    }
    if (count == 2 && ranked_before(items[1], items[0])) {
        struct ranked first = items[0];
        items[0] = items[1];
        items[1] = first;
    }
}

/* Puts the median on the widest axis at count / 2, with the lesser items before it. */
static inline struct kd_splitter kd_cut(const double *coordinates, size_t dim, struct ranked *items,
                                        size_t count, size_t level) {
    uint32_t axis = kd_widest_axis(coordinates, dim, items, count, level);
    for (size_t i = 0; i < count; i++)
        items[i].key = ordinal_of(coordinates[items[i].row * dim + axis]);
    kd_select(items, count, count / 2);
    return (struct kd_splitter){items[count / 2], axis};
}

/* Keys are gathered on the stack, so that they go to the tree as one range. */
SG_OUTLINE SG_TYPED_STORES void kd_store_points(const specgeom_kdtree *tree,
                                                const double *coordinates, size_t first,
                                                const struct ranked *items, size_t count) {
    enum { RUN = 1024 };
    size_t dim = tree->dim, item = 0, axis = 0;
    int32_t *rows = tree->rows + first;
    for (size_t i = 0; i < count; i++)
        rows[i] = items[i].row;
    for (size_t done = 0; done < count * dim; done += RUN) {
        int64_t keys[RUN], *out = tree->keys + first * dim + done;
        size_t length = count * dim - done < RUN ? count * dim - done : RUN;
        for (size_t i = 0; i < length; i++) {
            keys[i] = ordinal_of(coordinates[items[item].row * dim + axis]);
            axis = axis + 1 < dim ? axis + 1 : 0;
            item += axis == 0;
        }
        for (size_t i = 0; i < length; i++)
            out[i] = keys[i];
    }
}

/* Writes the nodes, and leaves the items in tree order. */
SG_OUTLINE void kd_build_small(const specgeom_kdtree *tree, const double *coordinates,
                               struct kd_range range, struct ranked *items) {
    int levels = kd_levels_below(tree, range.node);
    if (levels == 0 || range.count == 0)
        return;
    struct kd_splitter splitter = kd_cut(coordinates, tree->dim, items, range.count, levels);
    size_t middle = range.first + range.count / 2;
    tree->nodes[range.node] = (struct kd_node){splitter.cut.key, (uint32_t)middle, splitter.axis};
    kd_build_small(tree, coordinates, kd_child(range, middle, 0), items);
    kd_build_small(tree, coordinates, kd_child(range, middle, 1), items + range.count / 2);
}

static inline int32_t kd_row(const struct kd_top *top, size_t item) {
    return top->rows ? top->rows[item] : (int32_t)item;
}

static inline void kd_cut_sample(struct kd_top *top, size_t node, struct ranked *sample,
                                 size_t count) {
    if (node >> top->levels)
        return;
    top->splitters[node] =
        kd_cut(top->coordinates, top->tree.dim, sample, count, __builtin_clzll(node));
    kd_cut_sample(top, 2 * node, sample, count / 2);
    kd_cut_sample(top, 2 * node + 1, sample + count / 2, count - count / 2);
}

/* Levels to sieve at once: those that are needed, in as few equal rounds as possible. */
static inline int kd_top_levels(const specgeom_kdtree *tree, struct kd_range range) {
    int needed = 0;
    while (range.count >> needed > KD_BUCKET && needed < kd_levels_below(tree, range.node))
        needed++;
    int rounds = (needed + KD_TOP_LEVELS - 1) / KD_TOP_LEVELS;
    return rounds ? (needed + rounds - 1) / rounds : 0;
}

static inline void kd_top_free(struct kd_top *top) {
    sieve_free(&top->sieve);
    free(top);
}

/* Chooses the splitters. NULL when out of memory. */
static inline struct kd_top *kd_top_create(const specgeom_kdtree *tree, const double *coordinates,
                                           struct kd_range range, const int32_t *rows) {
    struct kd_top *top = malloc(sizeof *top);
    if (!top)
        return NULL;
    *top = (struct kd_top){.tree = *tree, .coordinates = coordinates, .range = range, .rows = rows};
    top->levels = kd_top_levels(tree, range);
    size_t samples = (size_t)KD_SAMPLES_PER_BUCKET << top->levels;
    struct ranked *sample = calloc(samples, sizeof *sample);
    if (sieve_create(&top->sieve, range.count, (size_t)1 << top->levels) && sample) {
        for (size_t i = 0; top->levels > 0 && i < samples; i++)
            sample[i].row = kd_row(top, sieve_sample(i, samples, range.count));
        kd_cut_sample(top, 1, sample, samples);
    } else {
        kd_top_free(top);
        top = NULL;
    }
    free(sample);
    return top;
}

/* Several points descend together, because each step of one waits for its last. */
SG_OUTLINE void kd_sieve_block(const struct kd_top *top, size_t block) {
    uint16_t labels[SIEVE_BLOCK];
    struct kd_splitter splitters[1 << KD_TOP_LEVELS];
    size_t count = sieve_block_size(&top->sieve, block), dim = top->tree.dim;
    int levels = top->levels;
    for (size_t node = 1; node < (size_t)1 << levels; node++)
        splitters[node] = top->splitters[node];
    for (size_t first = 0; first < count; first += KD_INTERLEAVE) {
        int32_t rows[KD_INTERLEAVE];
        uint32_t nodes[KD_INTERLEAVE];
        for (size_t i = 0; i < KD_INTERLEAVE; i++) {
            rows[i] = kd_row(top, block * SIEVE_BLOCK + (first + i < count ? first + i : first));
            nodes[i] = 1;
        }
        for (int level = 0; level < levels; level++)
            for (size_t i = 0; i < KD_INTERLEAVE; i++) {
                const struct kd_splitter *splitter = &splitters[nodes[i] % (1 << KD_TOP_LEVELS)];
                double x = top->coordinates[rows[i] * dim + splitter->axis];
                struct ranked point = {ordinal_of(x), rows[i]};
                nodes[i] = 2 * nodes[i] + !ranked_before(point, splitter->cut);
            }
        for (size_t i = 0; i < KD_INTERLEAVE; i++)
            labels[first + i] = (uint16_t)(nodes[i] - (1U << levels));
    }
    sieve_sort_block(&top->sieve, block, labels);
}

/* Writes the top levels' nodes, once all blocks are sieved. */
static inline void kd_top_store(struct kd_top *top) {
    sieve_ranks(&top->sieve, top->ranks);
    for (int level = 0; level < top->levels; level++)
        for (size_t i = 0; i < (size_t)1 << level; i++) {
            const struct kd_splitter *splitter = &top->splitters[((size_t)1 << level) + i];
            size_t middle = top->range.first + top->ranks[(2 * i + 1) << (top->levels - level - 1)];
            top->tree.nodes[(top->range.node << level) + i] =
                (struct kd_node){splitter->cut.key, (uint32_t)middle, splitter->axis};
        }
}

static inline struct kd_range kd_bucket(const struct kd_top *top, size_t bucket) {
    return (struct kd_range){(top->range.node << top->levels) + bucket,
                             top->range.first + top->ranks[bucket],
                             top->ranks[bucket + 1] - top->ranks[bucket]};
}

/* Whether the bucket needs top levels of its own. */
static inline bool kd_bucket_is_large(const struct kd_top *top, size_t bucket) {
    struct kd_range range = kd_bucket(top, bucket);
    return range.count > KD_SMALL && kd_levels_below(&top->tree, range.node) > 0;
}

/* The rows of a large bucket, to be freed; NULL when out of memory. */
static inline int32_t *kd_bucket_rows(const struct kd_top *top, size_t bucket) {
    int32_t *rows = malloc(kd_bucket(top, bucket).count * sizeof *rows);
    if (rows)
        sieve_gather(&top->sieve, bucket, top->rows, rows);
    return rows;
}

/* Builds a bucket that is not large. */
SG_OUTLINE void kd_build_bucket(const struct kd_top *top, size_t bucket) {
    struct ranked items[KD_SMALL];
    struct kd_range range = kd_bucket(top, bucket);
    struct sieve sieve = top->sieve;
    size_t count = 0, first = range.first, dim = top->tree.dim;
    for (size_t block = 0; block < sieve.blocks; block++) {
        struct segment segment = sieve_segment(&sieve, block, bucket);
        for (size_t place = segment.first; place < segment.end; place++) {
            if (count == KD_SMALL) { /* only in a leaf that the samples missed */
                kd_store_points(&top->tree, top->coordinates, first, items, count);
                first += count;
                count = 0;
            }
            int32_t row = kd_row(top, sieve_item(&sieve, place));
            __builtin_prefetch(top->coordinates + row * dim);
            items[count++] = (struct ranked){0, row};
        }
    }
    kd_build_small(&top->tree, top->coordinates, range, items);
    kd_store_points(&top->tree, top->coordinates, first, items, count);
}

#endif
