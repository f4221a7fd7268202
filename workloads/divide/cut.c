/* Cuts at the medians of a sample, each on the axis of the largest extent.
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
    size_t *ranks;
    uint32_t *order;
    atomic_bool failed;
} cutter;

static int compare_samples(const void *a, const void *b, void *context) {
    const cutter *run = context;
    const double *p = *(const double *const *)a, *q = *(const double *const *)b;
    return sg_precedes(run->mesh->dim, run->sort_axis, q, p) -
           sg_precedes(run->mesh->dim, run->sort_axis, p, q);
}

static void cut_sample(cutter *run, size_t node, const double **sample, size_t count) {
    if (node >= run->sieve.buckets)
        return;
    struct border_box box = border_empty_box();
    for (size_t i = 0; i < count; i++)
        border_widen(&box, (int)run->mesh->dim, sample[i], sample[i]);
    size_t axis = run->sort_axis = sg_longest_axis(&box, run->mesh->dim);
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

static void gather_leaf(void *context, size_t leaf) {
    cutter *run = context;
    sg_piece piece = {.count = run->ranks[leaf + 1] - run->ranks[leaf], .box = border_empty_box()};
    uint32_t *order = run->order + run->ranks[leaf];
    uint32_t *vertices = piece.count ? sg_allocate(piece.count, sizeof *vertices) : NULL;
    if (vertices) {
        sieve_gather(&run->sieve, leaf, (const int32_t *)run->subset.vertices, (int32_t *)vertices);
        sg_draw_rounds(0, piece.count, order);
        for (size_t i = 0; i < piece.count; i++) {
            const double *point = sg_point(run->mesh, (int)run->mesh->dim, vertices[i]);
            border_widen(&piece.box, (int)run->mesh->dim, point, point);
            order[i] = vertices[order[i]];
        }
        piece.witness = vertices[0];
        piece.flat = (sg_subset){vertices, piece.count};
    } else if (piece.count) {
        atomic_store(&run->failed, true);
    }
    run->pieces[leaf] = piece;
}

bool sg_cut_leaves(const sg_mesh *mesh, sg_subset subset, size_t leaves, const sg_divide_mode *mode,
                   sg_piece *pieces, size_t *ranks, uint32_t *order) {
    cutter run = {.mesh = mesh, .subset = subset, .pieces = pieces, .ranks = ranks, .order = order};
    size_t samples = leaves * SAMPLES_PER_LEAF;
    const double **sample = malloc(samples * sizeof *sample);
    bool enough = sieve_create(&run.sieve, subset.count, leaves) && sample;
    if (enough) {
        for (size_t i = 0; i < samples; i++)
            sample[i] = sg_point(mesh, (int)mesh->dim,
                                 subset.vertices[sieve_sample(i, samples, subset.count)]);
        cut_sample(&run, 1, sample, samples);
        mode->for_each(mode->context, run.sieve.blocks, sieve_block, &run);
        sieve_ranks(&run.sieve, ranks);
        mode->for_each(mode->context, leaves, gather_leaf, &run);
    }
    free(sample);
    sieve_free(&run.sieve);
    return enough && !atomic_load(&run.failed);
}
