/* A kd-tree of fixed depth over a copy of the points.
 *
 * 1. Nodes are in heap order from 1, and those from 2^depth on are leaves, which store nothing.
 * 2. Each node covers a run of the points in tree order, and cuts it at `middle`. On its axis, the
 *    points before are at most `cut`, and the others at least `cut`. Equal points are divided
 *    between the sides like any others, so they do not unbalance the tree.
 * 3. A node that covers no points is not initialised. */
#ifndef SPECGEOM_KDTREE_TREE_H
#define SPECGEOM_KDTREE_TREE_H

#include "base/inline.h"
#include "base/loops.h"
#include "base/pairs.h"

struct kd_node {
    int64_t cut; /* an ordinal */
    uint32_t middle;
    uint32_t axis;
};

struct specgeom_kdtree {
    size_t count;
    int dim;
    int depth;
    struct kd_node *nodes;
    int32_t *rows; /* in tree order */
    int64_t *keys; /* the ordinals of their coordinates */
};

struct kd_range {
    size_t node, first, count;
};

static inline int kd_levels_below(const specgeom_kdtree *tree, size_t node) {
    return tree->depth - (63 - __builtin_clzll(node));
}

/* Side 0 or 1 of an inner node. */
static inline struct kd_range kd_child(struct kd_range range, size_t middle, int side) {
    if (side == 0)
        return (struct kd_range){2 * range.node, range.first, middle - range.first};
    return (struct kd_range){2 * range.node + 1, middle, range.first + range.count - middle};
}

/* A batch of queries, in parts of `part_size`. Range queries fill `parts`, and nearest-neighbour
 * queries fill `nearest` with `k` rows each. */
struct kd_queries {
    const specgeom_kdtree *tree;
    const double *numbers;
    size_t count, part_size, k;
    struct pair_parts parts;
    int32_t *nearest;
};

struct tasks;

/* Builds the subtree on `rows`, or on all points if that is NULL. False when out of memory. */
bool sg_kd_build_speculative(const specgeom_kdtree *, const double *, struct kd_range,
                             const int32_t *);
bool sg_kd_build_none(const specgeom_kdtree *, const double *, struct kd_range, const int32_t *);
bool sg_kd_build_tasks(struct tasks *, const specgeom_kdtree *, const double *, struct kd_range,
                       const int32_t *);

/* Answers all parts of the queries. */
void sg_kd_answer_speculative(struct kd_queries *queries);
void sg_kd_answer_none(struct kd_queries *queries);

/* Answers one part. */
void sg_kd_answer_part_speculative(void *queries, size_t part);
void sg_kd_answer_part_none(void *queries, size_t part);

#endif
