/* The base case of box intersection: the two-way scan, on the stack.
 *
 * Boxes are sorted along a second axis, and each is compared with those of the other side that
 * start within it. That uses floats, on three axes and many boxes at once. Rounding to float keeps
 * every `<=`, so no pair is lost, and makes no new `<`, so most that pass are certain. The
 * rest are tested exactly. */
#ifndef SPECGEOM_BOXES_SCAN_H
#define SPECGEOM_BOXES_SCAN_H

#include "boxes/search.h"

#include <math.h>

enum {
    SCAN_CUTOFF = 16384,   /* points and intervals together; about 650 KB of stack */
    SCAN_ALL_PAIRS = 1024, /* up to so many pairs, sorting does not pay */
    SCAN_LANES = 16,
    SCAN_PLACES = SCAN_CUTOFF + 2 * SCAN_LANES,
    SCAN_RADIX_BITS = 11,
    SCAN_RADIX = 1 << SCAN_RADIX_BITS,
    SCAN_SAMPLES = 5,
    SCAN_AHEAD = 24
};

enum { SCAN_SWEEP, SCAN_TREE, SCAN_EXTRA, SCAN_AXES };

/* Floats are measured from a typical value and in typical units, which keeps them apart at any
 * offset and magnitude. */
struct scan_axis {
    int axis;
    double origin, scale;
};

/* The points in sweep order, SCAN_LANES of padding, the intervals likewise, and padding. */
struct scan_table {
    float low[SCAN_AXES][SCAN_PLACES], high[SCAN_AXES][SCAN_PLACES];
    int32_t box[SCAN_PLACES];
    uint16_t others[SCAN_PLACES]; /* the first later box of the other side */
};

/* Tests one pair exactly. */
static inline void scan_pair(const struct box_sets *sets, int level, int32_t point,
                             int32_t interval, struct pair_list *list) {
    int axis = sets->axes[level];
    if (!ranked_before(box_low(sets, interval, axis), box_low(sets, point, axis)))
        return;
    for (; level < sets->dim; level++) {
        axis = sets->axes[level];
        if (box_low(sets, point, axis).key > box_high(sets, interval, axis) ||
            box_low(sets, interval, axis).key > box_high(sets, point, axis))
            return;
    }
    box_report(sets, point, interval, list);
}

static inline struct scan_axis scan_axis_at(const struct box_sets *sets,
                                            const struct box_problem *problem, int level) {
    int axis = sets->axes[level < sets->dim ? level : sets->dim - 1];
    double lows[SCAN_SAMPLES];
    for (size_t i = 0; i < SCAN_SAMPLES; i++) {
        size_t pick = sieve_sample(i, SCAN_SAMPLES, problem->point_count), place = i;
        double low = box_row(sets, problem->points[pick])[axis];
        for (; place > 0 && lows[place - 1] > low; place--)
            lows[place] = lows[place - 1];
        lows[place] = low;
    }
    double origin = lows[SCAN_SAMPLES / 2], scale = 1 / (lows[SCAN_SAMPLES - 2] - lows[1]);
    return (struct scan_axis){axis, isfinite(origin) ? origin : 0,
                              isfinite(scale) && scale > 0 ? scale : 1};
}

static inline float scan_round(struct scan_axis axis, double x) {
    return (float)((x - axis.origin) * axis.scale);
}

/* A slab's rows are scattered over the input, so waiting for them would take most of the time. */
static inline void scan_prefetch(const struct box_sets *sets, int32_t box) {
    __builtin_prefetch(box_row(sets, box));
    __builtin_prefetch(box_row(sets, box) + 2 * sets->dim - 1);
}

/* Rounds one side's boxes into the table from `first` on, in their own order. On the tree's axis a
 * point is only its low end. */
SG_OUTLINE SG_TYPED_STORES void scan_load(const struct box_sets *shared_sets,
                                          const struct scan_axis *axes, const int32_t *boxes,
                                          size_t count, size_t first, struct scan_table *table) {
    const struct box_sets sets = *shared_sets;
    const struct scan_axis own[SCAN_AXES] = {axes[0], axes[1], axes[2]};
    size_t end = first + count, tree_high = first ? (size_t)sets.dim : 0;
    for (size_t i = 0; i < count; i++)
        table->box[first + i] = boxes[i];
    for (size_t place = first; place < end; place++) {
        if (place + SCAN_AHEAD < end)
            scan_prefetch(&sets, table->box[place + SCAN_AHEAD]);
        const double *row = box_row(&sets, table->box[place]);
#pragma GCC unroll 3
        for (int k = 0; k < SCAN_AXES; k++) {
            size_t high = k == SCAN_TREE ? tree_high : (size_t)sets.dim;
            table->low[k][place] = scan_round(own[k], row[own[k].axis]);
            table->high[k][place] = scan_round(own[k], row[high + own[k].axis]);
        }
    }
}

/* A digit of an integer that has the float's order. */
static inline size_t scan_digit(float number, int pass) {
    union {
        float number;
        uint32_t bits;
    } key = {number};
    key.bits ^= -(key.bits >> 31) | UINT32_C(1) << 31;
    return key.bits >> pass * SCAN_RADIX_BITS & (SCAN_RADIX - 1);
}

/* Lists the places of the keys in `sorted`, from the least. */
SG_OUTLINE void scan_sort(const float *keys, size_t count, uint16_t *sorted) {
    uint16_t next[3][SCAN_RADIX] = {{0}}, start[3] = {0}, spare[SCAN_CUTOFF];
    for (size_t i = 0; i < count; i++)
        for (int pass = 0; pass < 3; pass++)
            next[pass][scan_digit(keys[i], pass)]++;
    for (size_t digit = 0; digit < SCAN_RADIX; digit++)
        for (int pass = 0; pass < 3; pass++) {
            uint16_t size = next[pass][digit];
            next[pass][digit] = start[pass];
            start[pass] += size;
        }
    for (size_t i = 0; i < count; i++)
        sorted[next[0][scan_digit(keys[i], 0)]++] = (uint16_t)i;
    for (size_t i = 0; i < count; i++)
        spare[next[1][scan_digit(keys[sorted[i]], 1)]++] = sorted[i];
    for (size_t i = 0; i < count; i++)
        sorted[next[2][scan_digit(keys[spare[i]], 2)]++] = spare[i];
}

/* Moves to each of `count` places what was at its source. */
SG_OUTLINE SG_TYPED_STORES void scan_move(struct scan_table *table, const uint16_t *sources,
                                          size_t count) {
    union {
        float bounds[SCAN_PLACES];
        int32_t boxes[SCAN_PLACES];
    } old;
    for (int column = 0; column < 2 * SCAN_AXES; column++) {
        float *bounds = column < SCAN_AXES ? table->low[column] : table->high[column - SCAN_AXES];
        for (size_t place = 0; place < count; place++)
            old.bounds[place] = bounds[place];
        for (size_t place = 0; place < count; place++)
            bounds[place] = old.bounds[sources[place]];
    }
    for (size_t place = 0; place < count; place++)
        old.boxes[place] = table->box[place];
    for (size_t place = 0; place < count; place++)
        table->box[place] = old.boxes[sources[place]];
}

static inline void scan_fill(const struct box_sets *sets, const struct box_problem *problem,
                             struct scan_table *table) {
    uint16_t sorted[SCAN_CUTOFF], sources[SCAN_PLACES];
    struct scan_axis axes[SCAN_AXES] = {
        [SCAN_TREE] = scan_axis_at(sets, problem, problem->level),
        [SCAN_SWEEP] = scan_axis_at(sets, problem, problem->level + 1),
        [SCAN_EXTRA] = scan_axis_at(sets, problem, problem->level + 2)};
    size_t points = problem->point_count, count = points + problem->interval_count;
    scan_load(sets, axes, problem->points, points, 0, table);
    scan_load(sets, axes, problem->intervals, count - points, points, table);
    scan_sort(table->low[SCAN_SWEEP], count, sorted);

    size_t next_point = 0, next_interval = points + SCAN_LANES;
    for (size_t i = 0; i < count; i++) {
        size_t side = sorted[i] >= points, swap = (next_point ^ next_interval) & -side;
        uint16_t place = (uint16_t)(next_point ^ swap);
        table->others[place] = (uint16_t)(next_interval ^ swap);
        sources[place] = sorted[i];
        next_point += 1 - side;
        next_interval += side;
    }
    for (size_t i = 0; i < SCAN_LANES; i++)
        sources[points + i] = 0;
    scan_move(table, sources, next_interval);
    for (int k = 0; k < SCAN_AXES; k++)
        for (size_t i = 0; i < SCAN_LANES; i++) {
            table->low[k][next_point + i] = table->high[k][next_point + i] = NAN;
            table->low[k][next_interval + i] = table->high[k][next_interval + i] = NAN;
        }
}

/* A bit for each of SCAN_LANES boxes from `first` on that may meet the box at `place`. */
static inline uint32_t scan_lanes(const struct scan_table *table, size_t place, size_t first) {
    typedef float floats __attribute__((vector_size(16), aligned(4)));
    typedef int32_t masks __attribute__((vector_size(16)));
    masks met = {0};
    for (int lane = 0; lane < SCAN_LANES; lane += 4) {
        masks bits = (masks){1, 2, 4, 8} << lane;
        for (int k = 0; k < SCAN_AXES; k++) {
            bits &= *(const floats *)&table->low[k][first + lane] <= table->high[k][place];
            if (k != SCAN_SWEEP)
                bits &= *(const floats *)&table->high[k][first + lane] >= table->low[k][place];
        }
        met |= bits;
    }
    return (uint32_t)(met[0] | met[1] | met[2] | met[3]);
}

/* Whether two boxes overlap on the table's axes by more than rounding can hide. */
static inline bool scan_clearly(const struct scan_table *table, size_t a, size_t b) {
    int clear = 1;
    for (int k = 0; k < SCAN_AXES; k++)
        clear &= (table->low[k][a] < table->high[k][b]) & (table->low[k][b] < table->high[k][a]);
    return clear;
}

SG_OUTLINE void scan_side(const struct box_sets *sets, int level, const struct scan_table *table,
                          size_t first, size_t count, struct pair_list *list) {
    bool has_all_axes = level + SCAN_AXES >= sets->dim;
    for (size_t place = first; place < first + count && !list->failed; place++) {
        size_t others = table->others[place];
        do {
            for (uint32_t met = scan_lanes(table, place, others); met; met &= met - 1) {
                size_t partner = others + __builtin_ctz(met);
                int32_t box = table->box[place], other = table->box[partner];
                if (box == other)
                    continue;
                if (has_all_axes && scan_clearly(table, place, partner))
                    box_report(sets, box, other, list);
                else
                    scan_pair(sets, level, first == 0 ? box : other, first == 0 ? other : box,
                              list);
            }
            others += SCAN_LANES;
        } while (table->low[SCAN_SWEEP][others - 1] <= table->high[SCAN_SWEEP][place]);
    }
}

/* Solves a problem of at most SCAN_CUTOFF boxes, with neither side empty. */
SG_OUTLINE void scan(const struct box_sets *sets, const struct box_problem *problem,
                     struct pair_list *list) {
    if (problem->point_count * problem->interval_count <= SCAN_ALL_PAIRS) {
        for (size_t i = 0; i < problem->point_count; i++)
            for (size_t j = 0; j < problem->interval_count; j++)
                scan_pair(sets, problem->level, problem->points[i], problem->intervals[j], list);
        return;
    }
    struct scan_table table;
    const struct box_sets own = *sets;
    struct pair_list found = *list;
    scan_fill(&own, problem, &table);
    scan_side(&own, problem->level, &table, 0, problem->point_count, &found);
    scan_side(&own, problem->level, &table, problem->point_count + SCAN_LANES,
              problem->interval_count, &found);
    *list = found;
}

#endif
