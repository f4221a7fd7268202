/* Building and querying a kd-tree. */
#include "api/call.h"
#include "api/search.h"
#include "base/error.h"
#include "base/memory.h"
#include "kdtree/tree.h"

enum { LEAF_POINTS = 16, LEAST_PART = 64 };

static bool build(const specgeom_kdtree *tree, const double *coordinates,
                  const specgeom_options *options) {
    struct kd_range all = {1, 0, tree->count};
    bool built;
    if (options->parallel == SPECGEOM_TASKS) {
        struct tasks *pool = sg_tasks_start(specgeom_threads(options));
        built = pool && sg_kd_build_tasks(pool, tree, coordinates, all, NULL);
        sg_tasks_stop(pool);
    } else {
        int entered = sg_enter_loops(options);
        built = PICK_LOOPS(sg_kd_build, options->parallel)(tree, coordinates, all, NULL);
        sg_leave_loops(entered);
    }
    return built;
}

specgeom_status specgeom_kdtree_build(const specgeom_points *points, const specgeom_options *given,
                                      specgeom_kdtree **result, specgeom_error *error) {
    if (!result)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "the place for the result is NULL");
    *result = NULL;
    specgeom_options options;
    specgeom_status status;
    if ((status = sg_read_search_options(given, "the kd-tree", &options, error)) ||
        (status = sg_check_points(points, error)))
        return status;
    specgeom_kdtree *tree = malloc(sizeof *tree);
    if (!tree)
        return sg_out_of_memory(error);
    *tree = (specgeom_kdtree){.count = points->count, .dim = points->dim};
    while ((size_t)LEAF_POINTS << tree->depth < tree->count)
        tree->depth++;
    tree->nodes = sg_allocate((size_t)1 << tree->depth, sizeof *tree->nodes);
    tree->rows = sg_allocate(tree->count, sizeof *tree->rows);
    tree->keys = sg_allocate(tree->count, tree->dim * sizeof *tree->keys);
    if (!tree->nodes || !tree->rows || !tree->keys || !build(tree, points->coordinates, &options)) {
        specgeom_kdtree_free(tree);
        return sg_out_of_memory(error);
    }
    *result = tree;
    return SPECGEOM_OK;
}

void specgeom_kdtree_free(specgeom_kdtree *tree) {
    if (!tree)
        return;
    free(tree->nodes);
    free(tree->rows);
    free(tree->keys);
    free(tree);
}

int specgeom_kdtree_depth(const specgeom_kdtree *tree) {
    return tree ? tree->depth : 0;
}

static size_t largest_leaf(const specgeom_kdtree *tree, struct kd_range range) {
    if (range.count == 0 || kd_levels_below(tree, range.node) == 0)
        return range.count;
    size_t left = largest_leaf(tree, kd_child(range, tree->nodes[range.node].middle, 0));
    size_t right = largest_leaf(tree, kd_child(range, tree->nodes[range.node].middle, 1));
    return left > right ? left : right;
}

size_t specgeom_kdtree_largest_leaf(const specgeom_kdtree *tree) {
    return tree ? largest_leaf(tree, (struct kd_range){1, 0, tree->count}) : 0;
}

static specgeom_status answer(struct kd_queries *queries, const specgeom_options *options,
                              specgeom_indices *pairs, specgeom_error *error) {
    queries->part_size = queries->count / PAIRS_MAX_PARTS + LEAST_PART;
    size_t parts = (queries->count + queries->part_size - 1) / queries->part_size;
    sg_pair_parts_start(&queries->parts, parts, queries->k ? 0 : sg_result_limit(options));
    if (options->parallel == SPECGEOM_TASKS) {
        struct tasks *pool = sg_tasks_start(parts > 1 ? specgeom_threads(options) : 1);
        if (!pool)
            return sg_out_of_memory(error);
        sg_tasks_for(pool, parts, sg_kd_answer_part_none, queries);
        sg_tasks_stop(pool);
    } else {
        int entered = sg_enter_loops(options);
        PICK_LOOPS(sg_kd_answer, options->parallel)(queries);
        sg_leave_loops(entered);
    }
    return sg_join_pairs(&queries->parts, sg_kd_answer_part_none, queries, pairs, error);
}

static specgeom_status check_fit(const specgeom_kdtree *tree, int dim, specgeom_error *error) {
    if (!tree)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "the kd-tree is NULL");
    if (dim != tree->dim)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1,
                       "the queries are %dD, but the points are %dD", dim, tree->dim);
    return SPECGEOM_OK;
}

specgeom_status specgeom_kdtree_range(const specgeom_kdtree *tree, const specgeom_boxes *boxes,
                                      const specgeom_options *given, specgeom_indices *pairs,
                                      specgeom_error *error) {
    specgeom_options options;
    specgeom_status status;
    if ((status = sg_clear_result(pairs, error)) ||
        (status = sg_read_search_options(given, "the kd-tree", &options, error)) ||
        (status = sg_check_boxes(boxes, "query box", error)) ||
        (status = check_fit(tree, boxes->dim, error)))
        return status;
    struct kd_queries queries = {.tree = tree, .numbers = boxes->bounds, .count = boxes->count};
    return answer(&queries, &options, pairs, error);
}

specgeom_status specgeom_kdtree_nearest(const specgeom_kdtree *tree, const specgeom_points *points,
                                        int k, const specgeom_options *given,
                                        specgeom_indices *nearest, specgeom_error *error) {
    specgeom_options options;
    specgeom_status status;
    if ((status = sg_clear_result(nearest, error)) ||
        (status = sg_read_search_options(given, "the kd-tree", &options, error)) ||
        (status = sg_check_points(points, error)) || (status = check_fit(tree, points->dim, error)))
        return status;
    if (k < 1)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1,
                       "the number of neighbours must be at least 1, not %d", k);
    if ((size_t)k > tree->count)
        return sg_fail(error, SPECGEOM_TOO_FEW_POINTS, -1,
                       "too few points: %d neighbours are wanted, but there are only %zu", k,
                       tree->count);
    if ((status = sg_allocate_indices(nearest, points->count, k, error)))
        return status;
    struct kd_queries queries = {.tree = tree,
                                 .numbers = points->coordinates,
                                 .count = points->count,
                                 .k = (size_t)k,
                                 .nearest = nearest->data};
    specgeom_indices none = {0};
    if (answer(&queries, &options, &none, error)) {
        specgeom_indices_free(nearest);
        return sg_out_of_memory(error);
    }
    specgeom_indices_free(&none);
    return SPECGEOM_OK;
}
