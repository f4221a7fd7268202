/* Can a point of another partition matter to a simplex? Other partitions are known only by their
 * bounding boxes, so their points need not be on this machine.
 *
 * The tests use floating point with a bound on its error, and answer "it might" whenever they
 * cannot tell, overflow included. Too large a border costs time and nothing else. */
#ifndef SPECGEOM_DIVIDE_REACH_H
#define SPECGEOM_DIVIDE_REACH_H

#include "base/inline.h"
#include "specgeom.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

enum { BORDER_DIM = SPECGEOM_MAX_DELAUNAY_DIM, BORDER_MAX_BOXES = 32 };

/* Empty if low[0] > high[0]. */
struct border_box {
    double low[BORDER_DIM], high[BORDER_DIM];
};

static inline struct border_box border_empty_box(void) {
    struct border_box box;
    for (int k = 0; k < BORDER_DIM; k++) {
        box.low[k] = INFINITY;
        box.high[k] = -INFINITY;
    }
    return box;
}

/* Widens the box to hold the one from `low` to `high`. */
static inline void border_widen(struct border_box *box, int dim, const double *low,
                                const double *high) {
    for (int k = 0; k < dim; k++) {
        box->low[k] = low[k] < box->low[k] ? low[k] : box->low[k];
        box->high[k] = high[k] > box->high[k] ? high[k] : box->high[k];
    }
}

/* A simplex seen from one of its vertices, scaled so that no coordinate exceeds 1. */
struct border_frame {
    const double *origin;
    double scale;
    double edges[BORDER_DIM][BORDER_DIM + 1];
};

/* The edges go round from corner `origin`, so the last ends at the corner before it. False if the
 * simplex is so large that its sphere could overflow, or too small to scale. */
SG_INLINE bool border_frame(int dim, const double *const corners[], int origin,
                            struct border_frame *frame) {
    frame->origin = corners[origin];
    double size = 0;
    for (int i = 0; i < dim; i++)
        for (int k = 0; k < dim; k++) {
            double x = corners[(origin + 1 + i) % (dim + 1)][k] - frame->origin[k];
            frame->edges[i][k] = x;
            size = fabs(x) > size ? fabs(x) : size;
        }
    frame->scale = 1 / size;
    for (int i = 0; i < dim; i++)
        for (int k = 0; k < dim; k++)
            frame->edges[i][k] *= frame->scale;
    return size < 0x1p970 && size > 0x1p-1020;
}

/* The vector of signed minors, which is orthogonal to the first `rows` rows of rows + 1 columns. */
SG_INLINE void border_normal(const struct border_frame *frame, int rows, double *normal) {
    double minors[2 << BORDER_DIM]; /* of the leading rows, by their set of columns */
    unsigned all = (2U << rows) - 1;
    minors[0] = 1;
#pragma GCC unroll 16
    for (unsigned columns = 1; columns < all; columns++) {
        int row = __builtin_popcount(columns) - 1;
        double sum = 0;
#pragma GCC unroll 4
        for (int k = 0; k <= rows; k++)
            if (columns >> k & 1)
                sum = frame->edges[row][k] * minors[columns ^ 1U << k] - sum;
        minors[columns] = sum;
    }
    for (int k = 0; k <= rows; k++)
        normal[k] = k % 2 ? -minors[all ^ 1U << k] : minors[all ^ 1U << k];
}

/* A minor has at most dim! terms, each at most dim in size and rounded fewer than 64 times. */
SG_INLINE double border_minor_error(int dim) {
    double terms = 1;
    for (int k = 2; k <= dim; k++)
        terms *= k;
    return 64 * DBL_EPSILON * terms * dim;
}

/* A bit for each box that the circumsphere may meet. */
SG_INLINE uint32_t border_sphere_reach(int dim, const double *const corners[],
                                       const struct border_box *boxes, int box_count) {
    struct border_frame frame;
    double center[BORDER_DIM + 1], error = border_minor_error(dim), radius = 0;
    if (!border_frame(dim, corners, 0, &frame))
        return UINT32_MAX;
    for (int i = 0; i < dim; i++) {
        frame.edges[i][dim] = 0;
        for (int k = 0; k < dim; k++)
            frame.edges[i][dim] += frame.edges[i][k] * frame.edges[i][k] / 2;
    }
    border_normal(&frame, dim, center);
    if (!(fabs(center[dim]) > 2 * error))
        return UINT32_MAX;
    double inverse = -1 / center[dim];
    for (int k = 0; k < dim; k++) {
        center[k] *= inverse;
        radius += center[k] * center[k];
    }
    /* Each coordinate of the centre is off by at most `shift`, which moves the centre and changes
     * the radius by at most sqrt(dim) times that each. The rest of the 8 covers later rounding. */
    radius = sqrt(radius);
    double shift = 2 * error * (1 + radius) * fabs(inverse);
    radius += 8 * shift;

    uint32_t reach = 0;
    for (int b = 0; b < box_count; b++) {
        double distance = 0;
        for (int k = 0; k < dim; k++) {
            double below = (boxes[b].low[k] - frame.origin[k]) * frame.scale - center[k];
            double above = center[k] - (boxes[b].high[k] - frame.origin[k]) * frame.scale;
            double gap = below > above ? below : above;
            gap = gap > 0 ? gap : 0;
            distance += gap * gap;
        }
        reach |= (uint32_t)!(distance > radius * radius) << b;
    }
    return reach;
}

/* A bit for each box that may have a point on or beyond the facet opposite the corner. */
SG_INLINE uint32_t border_facet_reach(int dim, const double *const corners[], int corner,
                                      const struct border_box *boxes, int box_count) {
    struct border_frame frame = {0};
    double normal[BORDER_DIM + 1] = {0}, error = 2 * border_minor_error(dim), inward = 0;
    if (!border_frame(dim, corners, (corner + 1) % (dim + 1), &frame))
        return UINT32_MAX;
    border_normal(&frame, dim - 1, normal);
    for (int k = 0; k < dim; k++)
        inward += normal[k] * frame.edges[dim - 1][k];
    if (!(fabs(inward) > dim * error))
        return UINT32_MAX;

    uint32_t reach = 0;
    for (int b = 0; b < box_count; b++) {
        double beyond = 0;
        for (int k = 0; k < dim; k++) {
            double low = (boxes[b].low[k] - frame.origin[k]) * frame.scale;
            double high = (boxes[b].high[k] - frame.origin[k]) * frame.scale;
            double outward = inward > 0 ? -normal[k] : normal[k];
            beyond += outward * (outward > 0 ? high : low) + error * (fabs(low) + fabs(high));
        }
        bool empty = boxes[b].low[0] > boxes[b].high[0];
        reach |= (uint32_t)(!empty && !(beyond < 0)) << b;
    }
    return reach;
}

#endif
