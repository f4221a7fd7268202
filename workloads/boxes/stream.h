/* The segment tree, built and traversed on the fly, and the slabs that start it. */
#ifndef SPECGEOM_BOXES_STREAM_H
#define SPECGEOM_BOXES_STREAM_H

#include "boxes/scan.h"

struct stream {
    struct box_sets sets;
    struct pair_list list;
    struct spawner *spawner; /* belongs to stream_halves() */
};

/* The including file decides how the two halves of a problem are streamed. They have points of
 * their own and the same intervals, which each of them reorders. */
static void stream_halves(struct stream *stream, struct box_problem left, struct box_problem right);

/* Moves to the front the intervals that start before `start` and reach `end`; returns how many. */
static inline size_t stream_intervals_over(const struct box_sets *sets, int axis,
                                           int32_t *intervals, size_t count, struct ranked start,
                                           int64_t end) {
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        int32_t box = intervals[i];
        intervals[i] = intervals[front];
        intervals[front] = box;
        front +=
            ranked_before(box_low(sets, box, axis), start) & (box_high(sets, box, axis) >= end);
    }
    return front;
}

/* An approximate median: the median of medians of 3^depth samples. */
static inline struct ranked stream_pivot(const struct box_sets *sets, int axis,
                                         const int32_t *points, size_t count, int depth) {
    if (depth == 0 || count < 3)
        return box_low(sets, points[sieve_sample(0, 1, count)], axis);
    size_t third = count / 3;
    return ranked_median_of_three(
        stream_pivot(sets, axis, points, third, depth - 1),
        stream_pivot(sets, axis, points + third, third, depth - 1),
        stream_pivot(sets, axis, points + 2 * third, count - 2 * third, depth - 1));
}

/* Splits two or more points, of which `least` is the first, into two non-empty halves. */
static inline void stream_split(struct stream *stream, struct box_problem problem,
                                struct ranked least) {
    const struct box_sets *sets = &stream->sets;
    int axis = sets->axes[problem.level];
    struct ranked pivot = stream_pivot(sets, axis, problem.points, problem.point_count, 3);
    pivot.row += pivot.row == least.row;
    struct box_problem left = problem, right = problem;
    left.point_count =
        stream_intervals_over(sets, axis, problem.points, problem.point_count, pivot, INT64_MIN);
    right.points += left.point_count;
    right.point_count -= left.point_count;
    stream_halves(stream, left, right);
}

SG_OUTLINE void stream_problem(struct stream *stream, struct box_problem problem) {
    const struct box_sets *sets = &stream->sets;
    if (problem.point_count == 0 || problem.interval_count == 0 || stream->list.failed)
        return;
    if (problem.level == sets->dim) {
        for (size_t i = 0; i < problem.point_count && !stream->list.failed; i++)
            for (size_t j = 0; j < problem.interval_count; j++)
                box_report(sets, problem.points[i], problem.intervals[j], &stream->list);
        return;
    }
    if (problem.point_count + problem.interval_count <= SCAN_CUTOFF) {
        scan(sets, &problem, &stream->list);
        return;
    }

    int axis = sets->axes[problem.level];
    struct ranked least = box_low(sets, problem.points[0], axis), greatest = least;
    for (size_t i = 1; i < problem.point_count; i++) {
        struct ranked low = box_low(sets, problem.points[i], axis);
        least = ranked_before(low, least) ? low : least;
        greatest = ranked_before(greatest, low) ? low : greatest;
    }
    size_t touching = stream_intervals_over(sets, axis, problem.intervals, problem.interval_count,
                                            greatest, least.key);
    size_t spanning =
        stream_intervals_over(sets, axis, problem.intervals, touching, least, greatest.key);

    /* A spanning interval contains all the points. On the next axis either may be the interval. */
    stream_problem(stream, (struct box_problem){problem.points, problem.intervals,
                                                problem.point_count, spanning, problem.level + 1});
    if (problem.level + 1 < sets->dim)
        stream_problem(stream, (struct box_problem){problem.intervals, problem.points, spanning,
                                                    problem.point_count, problem.level + 1});

    /* Some interval is left only if it tells two points apart. */
    problem.intervals += spanning;
    problem.interval_count = touching - spanning;
    if (problem.interval_count == 0 || problem.point_count + problem.interval_count <= SCAN_CUTOFF)
        stream_problem(stream, problem);
    else
        stream_split(stream, problem, least);
}

static inline uint16_t slab_of(const struct box_search *search, double x) {
    size_t slab = 0;
    for (size_t step = BOXES_MAX_SLABS / 2; step > 0; step /= 2)
        slab += step & -(size_t)(search->walls[slab + step] <= x);
    return (uint16_t)slab;
}

SG_OUTLINE SG_TYPED_STORES void slabs_sieve_block(const struct box_search *search, size_t block) {
    uint16_t first[SIEVE_BLOCK], last[SIEVE_BLOCK], sorted[SIEVE_BLOCK];
    uint16_t reach[BOXES_MAX_SLABS + 1] = {0};
    struct box_sets sets = search->sets;
    size_t count = sieve_block_size(&search->sieve, block), slabs = search->slabs;
    int axis = sets.axes[0];
    first[0] = 0; /* gcc cannot see that no block is empty */
    for (size_t i = 0; i < count; i++) {
        const double *row = box_row(&sets, (int32_t)(block * SIEVE_BLOCK + i));
        first[i] = slab_of(search, row[axis]);
        last[i] = slab_of(search, row[sets.dim + axis]);
        for (int k = 0; sets.open && k < sets.dim; k++)
            if (row[k] == row[sets.dim + k])
                first[i] = (uint16_t)slabs;
    }
    sieve_sort_block_into(&search->sieve, block, first, sorted);
    for (size_t i = 0; i < count; i++)
        reach[first[i]] = last[i] > reach[first[i]] ? last[i] : reach[first[i]];
    for (size_t slab = 0; slab < slabs; slab++)
        search->reach[block * slabs + slab] = reach[slab];
    for (size_t i = 0; i < count; i++)
        sorted[i] = last[sorted[i]];
    sieve_store(search->last_slab + block * SIEVE_BLOCK, sorted, count);
}

/* Writes the boxes that meet the slab, and returns their number. Without `boxes`, returns the room
 * that this needs. */
static inline size_t slab_intervals(const struct box_search *search, size_t slab, int32_t *boxes) {
    struct sieve sieve = search->sieve;
    size_t count = 0;
    for (size_t block = 0; block < sieve.blocks; block++) {
        const uint16_t *reach = search->reach + block * search->slabs;
        for (size_t start = 0; start <= slab; start++) {
            if (reach[start] < slab)
                continue;
            struct segment segment = sieve_segment(&sieve, block, start);
            count += boxes ? 0 : segment.end - segment.first;
            for (size_t place = segment.first; boxes && place < segment.end; place++) {
                boxes[count] = (int32_t)sieve_item(&sieve, place);
                count += search->last_slab[place] >= slab;
            }
        }
    }
    return count;
}

/* Moves the boxes of the first set to the front; returns how many. */
static inline size_t slab_first_set(const struct box_sets *sets, int32_t *boxes, size_t count) {
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        int32_t box = boxes[i];
        boxes[i] = boxes[front];
        boxes[front] = box;
        front += box < sets->first_count;
    }
    return front;
}

/* Finds the pairs whose point lies in the slab. */
static inline void stream_slab(struct box_search *search, size_t slab, struct spawner *spawner) {
    struct stream stream = {search->sets, search->parts.lists[slab], spawner};
    size_t points = 0;
    for (size_t block = 0; block < search->sieve.blocks; block++) {
        struct segment segment = sieve_segment(&search->sieve, block, slab);
        points += segment.end - segment.first;
    }
    int32_t *point = malloc((points + slab_intervals(search, slab, NULL) + 1) * sizeof *point);
    stream.list.failed = !point;
    if (point) {
        int32_t *interval = point + points;
        sieve_gather(&search->sieve, slab, NULL, point);
        size_t intervals = slab_intervals(search, slab, interval);
        if (stream.sets.two) {
            size_t a = slab_first_set(&stream.sets, point, points);
            size_t b = slab_first_set(&stream.sets, interval, intervals);
            stream_problem(&stream, (struct box_problem){point, interval + b, a, intervals - b, 0});
            stream_problem(&stream, (struct box_problem){point + a, interval, points - a, b, 0});
        } else {
            stream_problem(&stream, (struct box_problem){point, interval, points, intervals, 0});
        }
    }
    free(point);
    search->parts.lists[slab] = stream.list;
}

#endif
