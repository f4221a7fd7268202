/* Range and nearest-neighbour queries on a kd-tree. Both recurse no deeper than the tree. */
#ifndef SPECGEOM_KDTREE_QUERY_H
#define SPECGEOM_KDTREE_QUERY_H

#include "base/ordinal.h"
#include "kdtree/tree.h"

/* Adds (query, row) for each point in the closed box. */
static inline void kd_collect(const specgeom_kdtree *tree, struct kd_range range, const double *box,
                              int32_t query, struct pair_list *list) {
    size_t dim = tree->dim;
    if (range.count > 0 && kd_levels_below(tree, range.node) > 0) {
        struct kd_node node = tree->nodes[range.node];
        if (box[node.axis] <= ordinal_value(node.cut))
            kd_collect(tree, kd_child(range, node.middle, 0), box, query, list);
        if (box[dim + node.axis] >= ordinal_value(node.cut))
            kd_collect(tree, kd_child(range, node.middle, 1), box, query, list);
        return;
    }
    for (size_t place = range.first; place < range.first + range.count; place++) {
        int inside = 1;
        for (size_t axis = 0; axis < dim; axis++) {
            double x = ordinal_value(tree->keys[place * dim + axis]);
            inside &= (box[axis] <= x) & (x <= box[dim + axis]);
        }
        if (inside)
            pair_list_add(list, query, tree->rows[place]);
    }
}

/* Where long double is wider than double, squares of coordinates neither overflow nor vanish. */
struct kd_candidate {
    long double distance; /* squared */
    int32_t row;
};

/* The k nearest so far, as a heap with the furthest on top. */
struct kd_search {
    const specgeom_kdtree *tree;
    const double *query;
    struct kd_candidate *heap;
    size_t k;
};

static inline bool kd_nearer(struct kd_candidate a, struct kd_candidate b) {
    return a.distance < b.distance || (a.distance == b.distance && a.row < b.row);
}

static inline void kd_replace_top(struct kd_candidate *heap, size_t count,
                                  struct kd_candidate candidate) {
    size_t hole = 0;
    for (size_t child = 1; child < count; hole = child, child = 2 * child + 1) {
        child += child + 1 < count && kd_nearer(heap[child], heap[child + 1]);
        if (!kd_nearer(candidate, heap[child]))
            break;
        heap[hole] = heap[child];
    }
    heap[hole] = candidate;
}

static inline void kd_search_leaf(const struct kd_search *search, struct kd_range range) {
    const specgeom_kdtree *tree = search->tree;
    size_t dim = tree->dim;
    for (size_t place = range.first; place < range.first + range.count; place++) {
        struct kd_candidate candidate = {0, tree->rows[place]};
        for (size_t axis = 0; axis < dim; axis++) {
            long double gap = search->query[axis];
            gap -= ordinal_value(tree->keys[place * dim + axis]);
            candidate.distance += gap * gap;
        }
        if (kd_nearer(candidate, search->heap[0]))
            kd_replace_top(search->heap, search->k, candidate);
    }
}

/* gaps[axis] is the squared distance on that axis from the query to the range's cell. Their sum is
 * rounded like a point's distance, so it is never above the distance of a point in the cell. A cell
 * that could only tie is skipped, or many equal points would all be visited. */
static inline void kd_search_range(const struct kd_search *search, struct kd_range range,
                                   long double *gaps) {
    if (range.count == 0 || kd_levels_below(search->tree, range.node) == 0) {
        kd_search_leaf(search, range);
        return;
    }
    struct kd_node node = search->tree->nodes[range.node];
    long double gap = (long double)search->query[node.axis] - ordinal_value(node.cut);
    long double outer_gap = gaps[node.axis], distance = 0;
    kd_search_range(search, kd_child(range, node.middle, gap > 0), gaps);
    gaps[node.axis] = gap * gap;
    for (int axis = 0; axis < search->tree->dim; axis++)
        distance += gaps[axis];
    if (distance < search->heap[0].distance || search->heap[0].row == INT32_MAX)
        kd_search_range(search, kd_child(range, node.middle, !(gap > 0)), gaps);
    gaps[node.axis] = outer_gap;
}

/* Writes the k nearest rows, nearest first; the tree has at least k. */
SG_OUTLINE void kd_nearest(const struct kd_search *search, long double *gaps, int32_t *rows) {
    for (size_t i = 0; i < search->k; i++)
        search->heap[i] = (struct kd_candidate){__builtin_infl(), INT32_MAX};
    kd_search_range(search, (struct kd_range){1, 0, search->tree->count}, gaps);
    for (size_t left = search->k; left-- > 0;) {
        rows[left] = search->heap[0].row;
        kd_replace_top(search->heap, left, search->heap[left]);
    }
}

static inline void kd_answer_part(struct kd_queries *queries, size_t part) {
    specgeom_kdtree tree = *queries->tree;
    struct pair_list list = queries->parts.lists[part];
    size_t first = part * queries->part_size, end = first + queries->part_size, k = queries->k;
    end = end < queries->count ? end : queries->count;
    if (k == 0) {
        for (size_t i = first; i < end && !list.failed; i++)
            kd_collect(&tree, (struct kd_range){1, 0, tree.count},
                       queries->numbers + i * 2 * tree.dim, (int32_t)i, &list);
    } else {
        struct kd_candidate *heap = malloc(k * sizeof *heap);
        long double *gaps = calloc(tree.dim, sizeof *gaps);
        list.failed = !heap || !gaps;
        for (size_t i = first; i < end && !list.failed; i++)
            kd_nearest(&(struct kd_search){&tree, queries->numbers + i * tree.dim, heap, k}, gaps,
                       queries->nearest + i * k);
        free(heap);
        free(gaps);
    }
    queries->parts.lists[part] = list;
}

#endif
