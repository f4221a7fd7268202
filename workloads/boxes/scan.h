/* The base case of box intersection: the two-way scan, on the stack.
 *
 * Boxes are sorted along a second axis, and each is compared with those of the other side that
 * start within it. That uses floats, on three axes and many boxes at once. Rounding to float keeps
 * every `<=`, so no pair is lost; the few that pass are tested exactly. */
#ifndef SPECGEOM_BOXES_SCAN_H
#define SPECGEOM_BOXES_SCAN_H

#include "boxes/search.h"

#include <math.h>

enum {
    SCAN_CUTOFF = 16384,   /* points and intervals together; about 750 KB of stack */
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

/* The sweep's float, as an integer of the same order, above the box's number and its side. */
static inline uint64_t scan_entry(const struct box_sets *sets, struct scan_axis sweep, int32_t box,
                                  uint32_t side) {
    union {
        float number;
        uint32_t bits;
    } low = {scan_round(sweep, box_row(sets, box)[sweep.axis])};
    uint32_t key = low.bits ^ (-(low.bits >> 31) | UINT32_C(1) << 31);
    return (uint64_t)key << 32 | (uint32_t)box << 1 | side;
}

/* A slab's rows are scattered over the input, so waiting for them would take most of the time. */
static inline void scan_prefetch(const struct box_sets *sets, int32_t box) {
    __builtin_prefetch(box_row(sets, box));
    __builtin_prefetch(box_row(sets, box) + 2 * sets->dim - 1);
}

SG_OUTLINE void scan_entries(const struct box_sets *shared_sets, struct scan_axis sweep,
                             const int32_t *boxes, size_t count, uint32_t side, uint64_t *entries) {
    const struct box_sets sets = *shared_sets;
    for (size_t i = 0; i < count; i++)
        entries[i] = (uint32_t)boxes[i];
    for (size_t i = 0; i < count; i++) {
        if (i + SCAN_AHEAD < count)
            scan_prefetch(&sets, (int32_t)entries[i + SCAN_AHEAD]);
        entries[i] = scan_entry(&sets, sweep, (int32_t)entries[i], side);
    }
}

static inline size_t scan_digit(uint64_t entry, int pass) {
    return entry >> (32 + pass * SCAN_RADIX_BITS) & (SCAN_RADIX - 1);
}

/* Sorts by the upper 32 bits into `sorted`; `entries` is scratch afterwards. */
SG_OUTLINE void scan_sort(uint64_t *entries, uint64_t *sorted, size_t count) {
    uint16_t next[3][SCAN_RADIX] = {{0}}, start[3] = {0};
    for (size_t i = 0; i < count; i++)
        for (int pass = 0; pass < 3; pass++)
            next[pass][scan_digit(entries[i], pass)]++;
    for (size_t digit = 0; digit < SCAN_RADIX; digit++)
        for (int pass = 0; pass < 3; pass++) {
            uint16_t size = next[pass][digit];
            next[pass][digit] = start[pass];
            start[pass] += size;
        }
    for (size_t i = 0; i < count; i++)
        sorted[next[0][scan_digit(entries[i], 0)]++] = entries[i];
    for (size_t i = 0; i < count; i++)
        entries[next[1][scan_digit(sorted[i], 1)]++] = sorted[i];
    for (size_t i = 0; i < count; i++)
        sorted[next[2][scan_digit(entries[i], 2)]++] = entries[i];
}

static inline void scan_fill(const struct box_sets *sets, const struct box_problem *problem,
                             struct scan_table *table) {
    uint64_t entries[SCAN_CUTOFF], sorted[SCAN_CUTOFF];
    struct scan_axis axes[SCAN_AXES] = {
        [SCAN_TREE] = scan_axis_at(sets, problem, problem->level),
        [SCAN_SWEEP] = scan_axis_at(sets, problem, problem->level + 1),
        [SCAN_EXTRA] = scan_axis_at(sets, problem, problem->level + 2)};
    size_t points = problem->point_count, count = points + problem->interval_count;
    scan_entries(sets, axes[SCAN_SWEEP], problem->points, points, 0, entries);
    scan_entries(sets, axes[SCAN_SWEEP], problem->intervals, count - points, 1, entries + points);
    scan_sort(entries, sorted, count);

    size_t next_point = 0, next_interval = problem->point_count + SCAN_LANES;
    for (size_t i = 0; i < count; i++) {
        if (i + SCAN_AHEAD < count)
            scan_prefetch(sets, (int32_t)((uint32_t)sorted[i + SCAN_AHEAD] >> 1));
        size_t side = sorted[i] & 1, swap = (next_point ^ next_interval) & -side;
        size_t place = next_point ^ swap;
        table->others[place] = (uint16_t)(next_interval ^ swap);
        table->box[place] = (int32_t)((uint32_t)sorted[i] >> 1);
        next_point += 1 - side;
        next_interval += side;
        const double *row = box_row(sets, (int32_t)((uint32_t)sorted[i] >> 1));
        for (int k = 0; k < SCAN_AXES; k++) {
            /* On the tree's axis a point is only its low end. */
            size_t high = k == SCAN_TREE ? side * sets->dim : (size_t)sets->dim;
            table->low[k][place] = scan_round(axes[k], row[axes[k].axis]);
            table->high[k][place] = scan_round(axes[k], row[high + axes[k].axis]);
        }
    }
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

SG_OUTLINE void scan_side(const struct box_sets *sets, int level, const struct scan_table *table,
                          size_t first, size_t count, struct pair_list *list) {
    for (size_t place = first; place < first + count && !list->failed; place++) {
        size_t others = table->others[place];
        do {
            for (uint32_t met = scan_lanes(table, place, others); met; met &= met - 1) {
                int32_t box = table->box[place], other = table->box[others + __builtin_ctz(met)];
                if (box != other)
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
    scan_fill(&own, problem, &table);
    scan_side(sets, problem->level, &table, 0, problem->point_count, list);
    scan_side(sets, problem->level, &table, problem->point_count + SCAN_LANES,
              problem->interval_count, list);
}

#endif
