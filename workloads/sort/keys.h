/* The first keys of points in 2D and 3D, which are read in their own order. */
#ifndef SPECGEOM_SORT_KEYS_H
#define SPECGEOM_SORT_KEYS_H

#include "sort/bucket.h"

#include <math.h>

/* `width` consecutive numbers are tracked apart, which covers whole points and vectorises. */
SG_INLINE void sg_offer_axes(const specgeom_points *points, size_t dim, sg_curve_box *box) {
    enum { WIDTH = 12 };
    const double *values = points->coordinates;
    double lows[WIDTH], highs[WIDTH];
    size_t count = points->count * dim, i = 0;
    for (size_t k = 0; k < WIDTH; k++)
        lows[k] = highs[k] = values[k % dim];
    for (; i + WIDTH <= count; i += WIDTH)
#pragma GCC unroll 12
        for (size_t k = 0; k < WIDTH; k++) {
            lows[k] = lows[k] < values[i + k] ? lows[k] : values[i + k];
            highs[k] = highs[k] > values[i + k] ? highs[k] : values[i + k];
        }
    for (size_t axis = 0; axis < dim; axis++) {
        double low = lows[axis], high = highs[axis];
        for (size_t k = axis; k < WIDTH; k += dim) {
            low = fmin(low, i + k < count ? fmin(lows[k], values[i + k]) : lows[k]);
            high = fmax(high, i + k < count ? fmax(highs[k], values[i + k]) : highs[k]);
        }
        sg_curve_offer(box, axis, low, high);
    }
}

SG_INLINE void sg_key_block(const sg_sort_input *input, size_t dim, const sg_curve *shared_curve,
                            size_t begin, size_t end, uint32_t *keys) {
    const sg_curve curve = *shared_curve;
#pragma clang loop vectorize(disable)
    for (size_t i = begin; i < end; i++)
        keys[i] = sg_curve_key(&curve, input->tables, dim, input->coordinates + i * dim);
}

/* The box of one point or more. In other dimensions it has no axes. */
SG_INLINE sg_curve_box sg_bound_points(const specgeom_points *points) {
    sg_curve_box box = {0};
    if (points->dim == 2)
        sg_offer_axes(points, 2, &box);
    else if (points->dim == 3)
        sg_offer_axes(points, 3, &box);
    return box;
}

SG_INLINE void sg_key_points(const sg_sort_input *input, const sg_curve *curve, size_t begin,
                             size_t end, uint32_t *keys) {
    if (input->dim == 2)
        sg_key_block(input, 2, curve, begin, end, keys);
    else
        sg_key_block(input, 3, curve, begin, end, keys);
}

#endif
