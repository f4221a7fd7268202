/* Every algorithm that has hand-parallel modes, behind one call that digests its result. */
#ifndef TESTS_ALGORITHMS_JOBS_H
#define TESTS_ALGORITHMS_JOBS_H

#include "base/random.h"
#include "unit.h"

#include <specgeom.h>
#include <stdlib.h>

typedef enum job_kind { TRIANGULATE, SORT, SEARCH, INTERSECT } job_kind;

typedef struct job {
    job_kind kind;
    int dim;
    specgeom_algorithm algorithm;
    specgeom_parallel parallel;
} job;

static const job jobs[] = {{TRIANGULATE, 3, SPECGEOM_BRIO, SPECGEOM_CELL_LOCKS},
                           {TRIANGULATE, 3, SPECGEOM_BRIO, SPECGEOM_VERTEX_LOCKS},
                           {TRIANGULATE, 3, SPECGEOM_BRIO, SPECGEOM_IMPROVED_VERTEX_LOCKS},
                           {TRIANGULATE, 3, SPECGEOM_BRIO, SPECGEOM_SHARED_VERTEX_LOCKS},
                           {TRIANGULATE, 3, SPECGEOM_DIVIDE, SPECGEOM_TASKS},
                           {TRIANGULATE, 2, SPECGEOM_DIVIDE, SPECGEOM_TASKS},
                           {TRIANGULATE, 2, SPECGEOM_DAG, SPECGEOM_BATCH},
                           {TRIANGULATE, 2, SPECGEOM_DAG, SPECGEOM_CIRCUMCIRCLE},
                           {SORT, 3, 0, SPECGEOM_TASKS},
                           {SEARCH, 3, 0, SPECGEOM_TASKS},
                           {INTERSECT, 3, 0, SPECGEOM_TASKS}};
enum { JOBS = sizeof jobs / sizeof *jobs };

/* The points, and a small box at each. */
typedef struct input {
    specgeom_points points;
    specgeom_boxes boxes;
} input;

/* The first `distinct` points repeat to make up the count. */
static inline input make_input(specgeom_distribution distribution, size_t count, size_t distinct,
                               int dim, uint64_t seed) {
    double *numbers = malloc(3 * count * dim * sizeof *numbers), *bounds = numbers + count * dim;
    assert_non_null(numbers);
    assert_false(specgeom_generate(distribution, distinct, dim, seed, numbers, NULL));
    for (size_t i = 0; i < count; i++)
        for (int axis = 0; axis < dim; axis++) {
            double value = numbers[i * dim + axis] = numbers[i % distinct * dim + axis];
            bounds[2 * i * dim + axis] = value;
            bounds[(2 * i + 1) * dim + axis] = value + 4 / (double)count;
        }
    return (input){{numbers, count, dim}, {bounds, count, dim}};
}

static inline void free_input(const input *data) {
    free((void *)data->points.coordinates);
}

static inline specgeom_status run_kind(job_kind kind, const input *data,
                                       const specgeom_options *options, specgeom_indices *result) {
    specgeom_status status;
    if (kind == SORT)
        return specgeom_sort(&data->points, SPECGEOM_ORDER_BRIO, options, result, NULL);
    if (kind == INTERSECT)
        return specgeom_intersect_boxes(&data->boxes, NULL, SPECGEOM_CLOSED, options, result, NULL);
    if (kind == SEARCH) {
        specgeom_kdtree *tree = NULL;
        if (!(status = specgeom_kdtree_build(&data->points, options, &tree, NULL)))
            status = specgeom_kdtree_range(tree, &data->boxes, options, result, NULL);
        specgeom_kdtree_free(tree);
        return status;
    }
    specgeom_triangulation *mesh = NULL;
    if (!(status = specgeom_delaunay(&data->points, options, &mesh, NULL)))
        status = specgeom_simplices(mesh, result, NULL);
    specgeom_triangulation_free(mesh);
    return status;
}

/* The digest ignores the order of the rows and within them, except that of a permutation. */
static inline specgeom_status run_job(job what, const input *data, int threads, uint64_t *digest) {
    specgeom_options options = specgeom_default_options();
    options.algorithm = what.algorithm;
    options.parallel = what.parallel;
    options.threads = threads;
    specgeom_indices result = {0};
    specgeom_status status = run_kind(what.kind, data, &options, &result);
    *digest = result.count;
    for (size_t i = 0; i < result.count; i++) {
        uint64_t row = what.kind == SORT ? i : 0;
        for (int k = 0; k < result.width; k++)
            row += sg_hash((uint64_t)result.data[i * result.width + k] + 1);
        *digest += sg_hash(row);
    }
    specgeom_indices_free(&result);
    return status;
}

/* What sequential code gives; for a triangulation, that of another algorithm or mode. */
static inline uint64_t expected_digest(job what, const input *data) {
    uint64_t digest;
    assert_false(
        run_job((job){what.kind, what.dim, SPECGEOM_BRIO, SPECGEOM_NONE}, data, 1, &digest));
    return digest;
}

#endif
