/* Chooses the order of the axes and the slabs of a box search. */
#include "boxes/search.h"

#include <math.h>

enum { OVERLAP_SAMPLES = 512, SAMPLES_PER_SLAB = 16, SLAB_POINTS = 2048, LEAST_SLABS = 4 };

/* A box is handled in every slab that it meets; on average it may cross this many walls. */
static const double WALLS_PER_BOX = 1.5;

static int compare_doubles(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static const double *sample_row(const struct box_sets *sets, size_t i, size_t samples) {
    return box_row(sets, (int32_t)sieve_sample(i, samples, sets->count));
}

static void sort_sample_lows(const struct box_sets *sets, int axis, double *lows, size_t samples) {
    for (size_t i = 0; i < samples; i++)
        lows[i] = sample_row(sets, i, samples)[axis];
    qsort(lows, samples, sizeof *lows, compare_doubles);
}

static size_t count_up_to(const double *sorted, size_t count, double limit) {
    size_t first = 0;
    while (first < count) {
        size_t middle = (first + count) / 2;
        if (sorted[middle] <= limit)
            first = middle + 1;
        else
            count = middle;
    }
    return first;
}

/* The share of the other boxes' low ends that a box contains on the axis. */
static double overlap_share(const struct box_sets *sets, int axis) {
    double lows[OVERLAP_SAMPLES];
    size_t samples = sets->count < OVERLAP_SAMPLES ? (size_t)sets->count : OVERLAP_SAMPLES;
    size_t contained = 0;
    sort_sample_lows(sets, axis, lows, samples);
    for (size_t i = 0; i < samples; i++) {
        const double *row = sample_row(sets, i, samples);
        contained += count_up_to(lows, samples, row[sets->dim + axis]) -
                     count_up_to(lows, samples, nextafter(row[axis], -INFINITY));
    }
    return contained > samples ? (double)(contained - samples) / (double)(samples * samples) : 0;
}

/* Returns the first axis's overlap share, or -1 when out of memory. */
static double order_axes(struct box_sets *sets) {
    double *shares = calloc(sets->dim, sizeof *shares);
    sets->axes = calloc(sets->dim, sizeof *sets->axes);
    double least = -1;
    for (int axis = 0; shares && sets->axes && axis < sets->dim; axis++) {
        double share = overlap_share(sets, axis);
        int place = axis;
        for (; place > 0 && shares[place - 1] > share; place--) {
            shares[place] = shares[place - 1];
            sets->axes[place] = sets->axes[place - 1];
        }
        shares[place] = share;
        sets->axes[place] = axis;
        least = shares[0];
    }
    free(shares);
    return least;
}

bool sg_box_search_plan(struct box_search *search) {
    struct box_sets *sets = &search->sets;
    double share = order_axes(sets);
    if (share < 0)
        return false;
    size_t slabs = (size_t)sets->count / SLAB_POINTS + 1;
    if (slabs > BOXES_MAX_SLABS)
        slabs = BOXES_MAX_SLABS;
    while (slabs > LEAST_SLABS && (double)slabs * share > WALLS_PER_BOX)
        slabs--;
    search->slabs = slabs;

    double lows[BOXES_MAX_SLABS * SAMPLES_PER_SLAB];
    if (slabs > 1)
        sort_sample_lows(sets, sets->axes[0], lows, slabs * SAMPLES_PER_SLAB);
    for (size_t slab = 1; slab < BOXES_MAX_SLABS; slab++)
        search->walls[slab] = slab < slabs ? lows[slab * SAMPLES_PER_SLAB] : NAN;

    bool sieved = sieve_create(&search->sieve, sets->count, slabs + 1);
    search->last_slab = sg_allocate(search->sieve.count, sizeof(uint16_t));
    search->reach = malloc((search->sieve.blocks + 1) * slabs * sizeof(uint16_t));
    return sieved && search->last_slab && search->reach;
}

void sg_box_search_free(struct box_search *search) {
    sieve_free(&search->sieve);
    free(search->sets.axes);
    free(search->last_slab);
    free(search->reach);
}
