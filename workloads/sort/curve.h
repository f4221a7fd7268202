/* Keys along a Hilbert curve through the smallest cube around some points.
 *
 * The curve's state in a cell is the corner where it enters and the axis along which it leaves, as
 * in Hamilton's "Compact Hilbert indices". In 2D and 3D, tables take several levels at a step. */
#ifndef SPECGEOM_SORT_CURVE_H
#define SPECGEOM_SORT_CURVE_H

#include "base/inline.h"
#include "specgeom.h"

#include <stdbool.h>

/* With more dimensions than this, a curve runs through the widest ones. */
enum { SG_CURVE_AXES = 8 };

typedef struct sg_curve {
    size_t axis_count, levels;
    size_t axes[SG_CURVE_AXES];
    double lows[SG_CURVE_AXES];
    double prescale, postscale, scale; /* three factors, since extents run from 2^-1074 to 2^1025 */
} sg_curve;

/* Entries hold the next state above the digits. sg_prepare_curves() fills them. */
typedef struct sg_curve_tables {
    struct sg_curve_entry {
        uint16_t bits;
    } plane[8 << 8], space[24 << 9];
} sg_curve_tables;

const sg_curve_tables *sg_prepare_curves(void);

/* Descends into the child cell at `corner`, and returns its place among its siblings. A state is
 * direction << axis_count | entry. */
SG_INLINE unsigned sg_curve_step(unsigned axis_count, unsigned *state, unsigned corner) {
    unsigned mask = (1U << axis_count) - 1, entry = *state & mask,
             turn = (*state >> axis_count) + 1;
    unsigned place = ((corner ^ entry) >> turn | (corner ^ entry) << (axis_count - turn)) & mask;
    for (unsigned shift = 1; shift < axis_count; shift *= 2)
        place ^= place >> shift;
    unsigned even = place ? (place - 1) & ~1U : 0, gray = even ^ even >> 1;
    unsigned along = place ? (unsigned)__builtin_ctz(~((place - 1) | 1)) : 0;
    entry ^= (gray << turn | gray >> (axis_count - turn)) & mask;
    *state = (turn + along) % axis_count << axis_count | entry;
    return place;
}

SG_INLINE uint32_t sg_curve_cell(const sg_curve *curve, size_t axis, double coordinate) {
    return (uint32_t)((coordinate * curve->prescale - curve->lows[axis]) * curve->postscale *
                      curve->scale);
}

/* The key, in the high bits. `dim` is the points' own, and best a constant. */
SG_INLINE uint32_t sg_curve_key(const sg_curve *curve, const sg_curve_tables *tables, size_t dim,
                                const double *point) {
    uint32_t key = 0, cells[SG_CURVE_AXES];
    unsigned state = 0;
    if (dim == 2 || dim == 3) {
        const unsigned levels = dim == 2 ? 4 : 3, bits = levels * dim;
        for (size_t axis = 0; axis < dim; axis++)
            cells[axis] = sg_curve_cell(curve, axis, point[axis]);
#pragma GCC unroll 4
        for (unsigned step = levels; step > 0; step--) {
            for (size_t axis = 0; axis < dim; axis++)
                state |= (cells[axis] >> (step - 1) * levels & ((1U << levels) - 1))
                         << axis * levels;
            unsigned entry = dim == 2 ? tables->plane[state].bits : tables->space[state].bits;
            key = key << bits | (entry & ((1U << bits) - 1));
            state = entry >> bits << bits;
        }
        return key << (32 - levels * bits);
    }
    for (size_t axis = 0; axis < curve->axis_count; axis++)
        cells[axis] = sg_curve_cell(curve, axis, point[curve->axes[axis]]);
    if (curve->axis_count == 1)
        return cells[0] << (32 - curve->levels);
    for (size_t level = curve->levels; level--;) {
        unsigned corner = 0;
        for (size_t axis = 0; axis < curve->axis_count; axis++)
            corner |= (cells[axis] >> level & 1) << axis;
        key = key << curve->axis_count | sg_curve_step(curve->axis_count, &state, corner);
    }
    return key << (32 - curve->levels * curve->axis_count);
}

/* The widest axes of a bounding box. It starts with count 0, and is offered each axis in turn. */
typedef struct sg_curve_box {
    size_t count, axes[SG_CURVE_AXES];
    double lows[SG_CURVE_AXES], highs[SG_CURVE_AXES];
} sg_curve_box;

SG_INLINE void sg_curve_offer(sg_curve_box *box, size_t axis, double low, double high) {
    size_t place = box->count;
    if (place < SG_CURVE_AXES) {
        box->count++;
    } else {
        place = 0;
        for (size_t i = 1; i < SG_CURVE_AXES; i++)
            if (box->highs[i] - box->lows[i] < box->highs[place] - box->lows[place])
                place = i;
        if (high - low <= box->highs[place] - box->lows[place])
            return;
    }
    box->axes[place] = axis;
    box->lows[place] = low;
    box->highs[place] = high;
}

/* False if the box is a single point. Otherwise its extreme points get different keys. */
SG_INLINE bool sg_curve_through(const sg_curve_box *box, sg_curve *curve) {
    double extent = 0;
    for (size_t i = 0; i < box->count; i++) {
        double width = box->highs[i] - box->lows[i];
        extent = width > extent ? width : extent;
    }
    if (extent == 0)
        return false;
    curve->axis_count = box->count;
    curve->levels = box->count == 1 ? 31 : box->count == 3 ? 9 : 32 / box->count;
    curve->prescale = extent > 0x1p1000 ? 0x1p-2 : 1;
    extent = 0;
    for (size_t i = 0; i < box->count; i++) {
        curve->axes[i] = box->axes[i];
        curve->lows[i] = box->lows[i] * curve->prescale;
        double width = box->highs[i] * curve->prescale - curve->lows[i];
        extent = width > extent ? width : extent;
    }
    curve->postscale = extent < 0x1p-900 ? 0x1p200 : 1;
    curve->scale = (double)(1U << curve->levels) * (1 - 0x1p-40) / (extent * curve->postscale);
    return true;
}

#endif
