/* The bounds and the first keys of a block of points, which are read in their own order. */
#ifndef SPECGEOM_SORT_KEYS_H
#define SPECGEOM_SORT_KEYS_H

#include "sort/bucket.h"

#include <math.h>

/* The extent of some points on an axis; NaN if one is not finite. It is stored as bits, because a
 * marked loop that stored doubles would have to check every coordinate that it reads. */
typedef struct sg_extent {
    uint64_t low, high;
} sg_extent;

typedef union sg_double_bits {
    double number;
    uint64_t bits;
} sg_double_bits;

/* Takes `width` consecutive numbers at every `stride`, and tracks them apart. `zeros` stay so while
 * all is finite. */
SG_INLINE void sg_track_numbers(const double *values, size_t steps, size_t stride, size_t width,
                                double *lows, double *highs, double *zeros) {
    for (size_t step = 0; step < steps; step++, values += stride)
#pragma GCC unroll 6
        for (size_t k = 0; k < width; k++) {
            lows[k] = lows[k] < values[k] ? lows[k] : values[k];
            highs[k] = highs[k] > values[k] ? highs[k] : values[k];
            zeros[k] *= values[k];
        }
}

/* Writes an extent for each axis. In the usual dimensions WIDTH numbers are whole points, and one
 * pass that vectorises takes all but the last few. */
SG_OUTLINE void sg_bound_points(const double *values, size_t count, size_t dim,
                                sg_extent *extents) {
    enum { WIDTH = 6 };
    double lows[WIDTH], highs[WIDTH], zeros[WIDTH];
    size_t steps = WIDTH % dim ? 0 : count * dim / WIDTH, done = steps * WIDTH / dim;
#pragma GCC unroll 6
    for (size_t k = 0; k < WIDTH; k++) {
        lows[k] = INFINITY;
        highs[k] = -INFINITY;
        zeros[k] = 0;
    }
    sg_track_numbers(values, steps, WIDTH, WIDTH, lows, highs, zeros);
    for (size_t axis = 0; axis < dim; axis++) {
        double low = INFINITY, high = -INFINITY, zero = 0;
        sg_track_numbers(values + done * dim + axis, count - done, dim, 1, &low, &high, &zero);
        for (size_t k = axis; k < WIDTH; k += dim) {
            low = low < lows[k] ? low : lows[k];
            high = high > highs[k] ? high : highs[k];
            zero += zeros[k];
        }
        extents[axis].low = (sg_double_bits){low + zero}.bits;
        extents[axis].high = (sg_double_bits){high + zero}.bits;
    }
}

SG_INLINE void sg_key_points_in(const sg_sort_input *input, size_t dim,
                                const sg_curve *shared_curve, size_t first, size_t count,
                                uint32_t *keys) {
    const sg_curve curve = *shared_curve;
    const double *points = input->coordinates + first * dim;
#pragma clang loop vectorize(disable)
    for (size_t i = 0; i < count; i++)
        keys[i] = sg_curve_key(&curve, input->tables, dim, points + i * dim);
}

SG_OUTLINE void sg_key_points(const sg_sort_input *input, const sg_curve *curve, size_t first,
                              size_t count, uint32_t *keys) {
    if (input->dim == 2)
        sg_key_points_in(input, 2, curve, first, count, keys);
    else if (input->dim == 3)
        sg_key_points_in(input, 3, curve, first, count, keys);
    else
        sg_key_points_in(input, input->dim, curve, first, count, keys);
}

#endif
