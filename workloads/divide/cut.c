/* Cuts at the medians of a sample, each on the axis along which it is most spread out.
 *
 * Ties on that axis are broken by the following ones. Equal points thus stay together, and the two
 * sides' convex hulls are disjoint, which the search for borders relies on. */
#include "base/sieve.h"
#include "divide/divide.h"
#include "sort/rounds.h"

#include <stdatomic.h>

enum { SAMPLES_PER_LEAF = 256 };

typedef struct cut {
    const double *median;
    size_t axis;
} cut;

typedef struct cutter {
    const sg_mesh *mesh;
    sg_subset subset;
    struct sieve sieve;
    cut cuts[SG_MAX_LEAVES];
    size_t sort_axis;
    sg_piece *pieces;
    size_t ranks[SG_MAX_LEAVES + 1];
    uint32_t *order;
    atomic_bool failed;
} cutter;

static int compare_samples(const void *a, const void *b, void *context) {
    const cutter *run = context;
    const double *p = *(const double *const *)a, *q = *(const double *const *)b;
    return sg_precedes(run->mesh->dim, run->sort_axis, q, p) -
           sg_precedes(run->mesh->dim, run->sort_axis, p, q);
}

/* By mean deviation, not by extent: a border is a thin slab with a few far points of the hull, and
 * a cut along the slab would have all of it for a border again. */
static size_t widest_axis(size_t dim, const double *const *sample, size_t count) {
    size_t widest = 0;
    double most = 0, weight = 0.5 / (double)count; /* halved, so that no sum overflows */
    for (size_t axis = 0; axis < dim; axis++) {
        double mean = 0, deviation = 0;
        for (size_t i = 0; i < count; i++)
            mean += sample[i][axis] * weight;
        for (size_t i = 0; i < count; i++)
            deviation += fabs(sample[i][axis] / 2 - mean) * weight;
        if (deviation > most) {
            most = deviation;
            widest = axis;
        }
    }
    return widest;
}

static void cut_sample(cutter *run, size_t node, const double **sample, size_t count) {
    if (node >= run->sieve.buckets)
        return;
    size_t axis = run->sort_axis = widest_axis(run->mesh->dim, sample, count);
    qsort_r(sample, count, sizeof *sample, compare_samples, run);
    run->cuts[node] = (cut){sample[count / 2], axis};
    cut_sample(run, 2 * node, sample, count / 2);
    cut_sample(run, 2 * node + 1, sample + count / 2, count / 2);
}

static void sieve_block(void *context, size_t block) {
    const cutter *run = context;
    uint16_t labels[SIEVE_BLOCK];
    size_t dim = run->mesh->dim, leaves = run->sieve.buckets;
    for (size_t i = 0; i < sieve_block_size(&run->sieve, block); i++) {
        const double *point =
            sg_point(run->mesh, (int)dim, run->subset.vertices[block * SIEVE_BLOCK + i]);
        size_t node = 1;
        while (node < leaves)
            node =
                2 * node + !sg_precedes(dim, run->cuts[node].axis, point, run->cuts[node].median);
        labels[i] = (uint16_t)(node - leaves);
    }
    sieve_sort_block(&run->sieve, block, labels);
}

SG_INLINE struct border_box bound(const sg_mesh *mesh, int dim, sg_subset subset) {
    struct border_box box = border_empty_box();
    for (size_t i = 0; i < subset.count; i++) {
        const double *point = sg_point(mesh, dim, subset.vertices[i]);
        border_widen(&box, dim, point, point);
    }
    return box;
}

static void gather_leaf(void *context, size_t leaf) {
    cutter *run = context;
    sg_piece piece = {.count = run->ranks[leaf + 1] - run->ranks[leaf], .box = border_empty_box()};
    uint32_t *order = run->order + run->ranks[leaf];
    uint32_t *vertices = piece.count ? sg_allocate(piece.count, sizeof *vertices) : NULL;
    if (vertices) {
        sieve_gather(&run->sieve, leaf, (const int32_t *)run->subset.vertices, (int32_t *)vertices);
        sg_draw_rounds(0, piece.count, order);
        for (size_t i = 0; i < piece.count; i++)
            order[i] = vertices[order[i]];
        piece.witness = vertices[0];
        piece.flat = (sg_subset){vertices, piece.count};
        int dim = (int)run->mesh->dim;
        piece.box = dim == 2   ? bound(run->mesh, 2, piece.flat)
                    : dim == 3 ? bound(run->mesh, 3, piece.flat)
                               : bound(run->mesh, dim, piece.flat);
    } else if (piece.count) {
        atomic_store(&run->failed, true);
    }
    run->pieces[leaf] = piece;
}

bool sg_cut_leaves(const sg_mesh *mesh, sg_subset subset, size_t leaves, const sg_divide_mode *mode,
                   sg_piece *pieces, uint32_t *order) {
    if (!subset.count)
        return true;
    cutter run = {.mesh = mesh, .subset = subset, .pieces = pieces, .order = order};
    size_t samples = leaves * SAMPLES_PER_LEAF;
    const double **sample = malloc(samples * sizeof *sample);
    bool enough = sieve_create(&run.sieve, subset.count, leaves) && sample;
    if (enough) {
        for (size_t i = 0; i < samples; i++)
            sample[i] = sg_point(mesh, (int)mesh->dim,
                                 subset.vertices[sieve_sample(i, samples, subset.count)]);
        cut_sample(&run, 1, sample, samples);
        mode->for_each(mode->context, run.sieve.blocks, sieve_block, &run);
        sieve_ranks(&run.sieve, run.ranks);
        mode->for_each(mode->context, leaves, gather_leaf, &run);
    }
    free(sample);
    sieve_free(&run.sieve);
    return enough && !atomic_load(&run.failed);
}
