/* Box intersection by the streamed segment tree of Zomorodian and Edelsbrunner (Batista et al.
 * 2010, section 5).
 *
 * Two boxes meet on an axis if one, as an interval, contains the low end of the other, as a point.
 * Equal low ends are ordered by the boxes' numbers, so exactly one of the two is the interval, and
 * each pair is found once. The top of the tree is cut into slabs of the first axis in one pass;
 * the slabs are independent, and each is streamed on its own. */
#ifndef SPECGEOM_BOXES_SEARCH_H
#define SPECGEOM_BOXES_SEARCH_H

#include "base/inline.h"
#include "base/loops.h"
#include "base/ordinal.h"
#include "base/pairs.h"
#include "base/sieve.h"

enum { BOXES_MAX_SLABS = PAIRS_MAX_PARTS };

/* The boxes of a second set are numbered on from those of the first. */
struct box_sets {
    const double *rows[2];
    int32_t first_count, count;
    bool two; /* pairs have one box of each set */
    int open; /* 1 or 0 */
    int dim;
    int *axes; /* in the order of the tree's levels: those that separate most come first */
};

struct box_search {
    struct box_sets sets;
    size_t slabs;
    double walls[BOXES_MAX_SLABS]; /* slab s starts at wall s; NaN past the last */
    struct sieve sieve;            /* by the slab of the low end; bucket `slabs` has empty boxes */
    uint16_t *last_slab;           /* the slab of the high end, in the sieve's order */
    uint16_t *reach;               /* its maximum over each segment of the sieve */
    struct pair_parts parts;
};

/* Which pairs of a point and an interval meet on the axes from `level` on? On the earlier axes they
 * all do. */
struct box_problem {
    int32_t *points, *intervals;
    size_t point_count, interval_count;
    int level;
};

static inline const double *box_row(const struct box_sets *sets, int32_t box) {
    bool second = box >= sets->first_count;
    return sets->rows[second] + (size_t)(second ? box - sets->first_count : box) * 2 * sets->dim;
}

static inline struct ranked box_low(const struct box_sets *sets, int32_t box, int axis) {
    return (struct ranked){ordinal_of(box_row(sets, box)[axis]), box};
}

/* An open box is the closed one that ends one double earlier. */
static inline int64_t box_high(const struct box_sets *sets, int32_t box, int axis) {
    return ordinal_of(box_row(sets, box)[sets->dim + axis]) - sets->open;
}

static inline void box_report(const struct box_sets *sets, int32_t a, int32_t b,
                              struct pair_list *list) {
    pair_list_add(list, a < b ? a : b, (a < b ? b : a) - (sets->two ? sets->first_count : 0));
}

/* Orders the axes and places the walls, from a sample. Needs sg_box_search_free() even if it fails.
 */
bool sg_box_search_plan(struct box_search *search);
void sg_box_search_free(struct box_search *search);

/* Each fills the search's lists of pairs. */
struct tasks;
void sg_box_search_speculative(struct box_search *search);
void sg_box_search_none(struct box_search *search);
void sg_box_search_tasks(struct tasks *pool, struct box_search *search);

/* Fills one slab's list; for sg_pair_parts_join(). */
void sg_box_search_slab_speculative(void *search, size_t slab);
void sg_box_search_slab_none(void *search, size_t slab);

#endif
