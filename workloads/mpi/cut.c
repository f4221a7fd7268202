/* A quickselect over all ranks, with pivots from a common sample. With an odd number of ranks, the
 * "median" divides the points as the ranks are divided. */
#include "mpi/cut.h"

#include "base/random.h"
#include "divide/divide.h"
#include "mpi/stats.h"
#include "mpi/view.h"

enum { SAMPLES = 511 };

typedef struct order {
    size_t dim, axis;
} order;

/* Places in this rank's points. */
typedef struct range {
    size_t begin, end;
} range;

static int compare_points(const void *a, const void *b, void *context) {
    const order *by = context;
    const row_point *p = a, *q = b;
    return sg_precedes(by->dim, by->axis, q->at, p->at) -
           sg_precedes(by->dim, by->axis, p->at, q->at);
}

/* Gives every rank the same sample of the `total` points in the ranks' ranges; returns its size. */
static int draw_sample(team group, const row_point *points, range own, uint64_t total,
                       row_point *sample) {
    int count = total < SAMPLES ? (int)total : SAMPLES;
    uint64_t before = team_sum_before(group, own.end - own.begin);
    for (int i = 0; i < count; i++) {
        uint64_t place = team_share(total, i, count) + sg_hash(i + total) % (total / count);
        bool here = place >= before && place - before < own.end - own.begin;
        sample[i] = here ? points[own.begin + place - before] : (row_point){{0}, 0};
    }
    team_overlay(group, sample, count * sizeof *sample);
    return count;
}

/* How many of the sample's points would have a neighbour across its median. */
static int count_border(const row_point *sample, int count, const specgeom_indices *simplices,
                        order by) {
    row_point sorted[SAMPLES];
    qsort_r(memcpy(sorted, sample, count * sizeof *sample), count, sizeof *sample, compare_points,
            &by);
    bool on_border[SAMPLES] = {false};
    int found = 0, width = simplices->width;
    for (size_t i = 0; i < simplices->count; i++) {
        const int32_t *corners = simplices->data + i * width;
        int low = 0;
        for (int k = 0; k < width; k++)
            low += sg_precedes(by.dim, by.axis, sample[corners[k]].at, sorted[count / 2].at);
        for (int k = 0; k < width && low > 0 && low < width; k++) {
            found += !on_border[corners[k]];
            on_border[corners[k]] = true;
        }
    }
    return found;
}

/* The longest axis of a sample, whose extent is not decided by a few outliers; or another with less
 * than half its border. A cut between two facing sheets would have every point on the border. */
static order choose_order(team group, int dim, const point_list *points, uint64_t total) {
    row_point sample[SAMPLES];
    struct border_box box = border_empty_box();
    int count = draw_sample(group, points->items, (range){0, points->count}, total, sample);
    for (int i = 0; i < count; i++)
        border_widen(&box, dim, sample[i].at, sample[i].at);
    order best = {dim, sg_longest_axis(&box, dim)};

    specgeom_options sequential = specgeom_default_options();
    sequential.parallel = SPECGEOM_NONE;
    point_list trial = {0};
    points_append(&trial, &(point_list){sample, count, count});
    specgeom_indices simplices = view_trial(dim, &trial, &sequential);
    int borders[POINT_MAX_DIM] = {0};
    for (order by = {dim, 0}; by.axis < by.dim; by.axis++)
        borders[by.axis] = count_border(sample, count, &simplices, by);
    specgeom_indices_free(&simplices);

    int to_beat = borders[best.axis] / 2;
    for (int axis = 0; axis < dim; axis++)
        if (borders[axis] < to_beat) {
            best.axis = axis;
            to_beat = borders[axis];
        }
    return best;
}

/* Moves the points that precede the pivot to the front of the range, and its copies right behind
 * them. Returns the range of the copies. Only these, which are rare, take a branch. */
static range partition(row_point *points, range within, order by, const row_point *pivot) {
    range equal = {within.begin, within.begin};
    for (size_t i = within.begin; i < within.end; i++) {
        row_point moving = points[i];
        bool before = sg_precedes(by.dim, by.axis, moving.at, pivot->at);
        bool after = sg_precedes(by.dim, by.axis, pivot->at, moving.at);
        points[i] = points[equal.end];
        points[equal.end] = moving;
        if (SG_RARELY(equal.begin < equal.end) && before) {
            points[equal.end] = points[equal.begin];
            points[equal.begin] = moving;
        }
        equal.begin += before;
        equal.end += !after;
    }
    return equal;
}

/* Partitions around the point that has `wanted` of the `total` before it; returns its copies. */
static range select_median(team group, point_list *points, order by, uint64_t wanted,
                           uint64_t total) {
    for (range open = {0, points->count};;) {
        row_point sample[SAMPLES];
        int count = draw_sample(group, points->items, open, total, sample);
        qsort_r(sample, count, sizeof *sample, compare_points, &by);
        range equal = partition(points->items, open, by, &sample[wanted * count / total]);
        uint64_t before = team_sum(group, equal.begin - open.begin);
        uint64_t through = team_sum(group, equal.end - open.begin);
        if (wanted < before) {
            open.end = equal.begin;
            total = before;
        } else if (wanted >= through) {
            open.begin = equal.end;
            wanted -= through;
            total -= through;
        } else {
            return equal;
        }
    }
}

/* Equal points must stay together, so many copies of the median would overload one side. */
static void keep_first_copy(team group, point_list *points, range equal) {
    int64_t first = INT64_MAX;
    for (size_t i = equal.begin; i < equal.end; i++)
        first = points->items[i].row < first ? points->items[i].row : first;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT64_T, MPI_MIN, group.comm);
    size_t count = points->count;
    for (size_t i = equal.end; i-- > equal.begin;)
        if (points->items[i].row != first)
            points->items[i] = points->items[--points->count];
    stats_add(TALLY_DUPLICATES, count - points->count);
}

/* How many of this rank's `count` points of a side each of the side's `ranks` gets. */
static void spread(team group, size_t count, uint64_t *counts, int ranks) {
    uint64_t begin = team_sum_before(group, count), end = begin + count;
    uint64_t total = team_sum(group, count);
    for (int rank = 0; rank < ranks; rank++) {
        uint64_t from = team_share(total, rank, ranks), to = team_share(total, rank + 1, ranks);
        from = from > begin ? from : begin;
        to = to < end ? to : end;
        counts[rank] = to > from ? to - from : 0;
    }
}

void cut_points(team group, int dim, point_list *points) {
    uint64_t total = team_sum(group, points->count);
    if (total == 0)
        return;
    int low_ranks = team_low_size(group.size);
    order by = choose_order(group, dim, points, total);
    range equal = select_median(group, points, by, team_share(total, low_ranks, group.size), total);
    keep_first_copy(group, points, equal);

    uint64_t *counts = cli_allocate(group.size, sizeof *counts);
    spread(group, equal.begin, counts, low_ranks);
    spread(group, points->count - equal.begin, counts + low_ranks, group.size - low_ranks);
    size_t count;
    row_point *moved = team_exchange(group, points->items, sizeof *moved, counts, &count);
    points_free(points);
    *points = (point_list){moved, count, count};
    free(counts);
}
