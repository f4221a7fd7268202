/* The exact stage that grids live in: 2D and 3D points whose coordinates, scaled by one power of
 * two, are integers below 2^61. Others go on to general.h. */
#ifndef SPECGEOM_PREDICATES_FIXED_H
#define SPECGEOM_PREDICATES_FIXED_H

#include "base/inline.h"
#include "predicates/general.h"

#include <math.h>

typedef __int128 sg_int128;
typedef unsigned __int128 sg_uint128;

/* Vectors from one point to up to four others. In 2D, z is 0. */
typedef struct sg_fixed {
    int64_t rows[4][3];
    bool narrow; /* all below 2^11, so that any determinant fits in 64 bits */
} sg_fixed;

SG_INLINE bool sg_to_fixed(int dim, int count, const double *const points[], const double *origin,
                           sg_fixed *fixed) {
    union {
        double value;
        uint64_t bits;
    } scale = {0};
#pragma GCC unroll 5
    for (int i = 0; i <= count; i++) {
        const double *point = i < count ? points[i] : origin;
        double x = fabs(point[0]), y = fabs(point[1]), z = fabs(point[dim - 1]);
        x = x > y ? x : y;
        x = x > z ? x : z;
        scale.value = x > scale.value ? x : scale.value;
    }
    if (SG_RARELY(scale.value < 0x1p-960))
        return false;
    scale.bits = (2046 + 60 - (scale.bits >> 52)) << 52;

    /* Scaling back, rather than comparing scaled values, also catches an underflow. */
    double unit = 1 / scale.value;
    int64_t base[3] = {0, 0, 0};
    uint64_t used = 0;
    bool exact = true;
#pragma GCC unroll 5
    for (int i = count; i >= 0; i--)
#pragma GCC unroll 3
        for (int axis = 0; axis < dim; axis++) {
            double coordinate = (i < count ? points[i] : origin)[axis];
            int64_t integer = (int64_t)(coordinate * scale.value);
            exact &= (double)integer * unit == coordinate;
            if (i == count) {
                base[axis] = integer;
                continue;
            }
            fixed->rows[i][axis] = integer -= base[axis];
            used |= (uint64_t)(integer < 0 ? -integer : integer);
        }
    int zeros = __builtin_ctzll(used | (uint64_t)1 << 62);
    fixed->narrow = used >> zeros < 1 << 11;
#pragma GCC unroll 4
    for (int i = 0; i < count; i++)
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++)
            fixed->rows[i][axis] = axis < dim ? fixed->rows[i][axis] >> zeros : 0;
    return exact;
}

/* A sum of products, as digits of base 2^64 whose carries are put off until the end. */
typedef struct sg_wide {
    sg_int128 digits[4];
} sg_wide;

/* Adds a * b * 2^(64 * place), for |a| and |b| below 2^126. */
SG_INLINE void sg_wide_add(sg_wide *sum, int place, sg_int128 a, sg_int128 b) {
    int64_t a_low = (int64_t)a, a_high = (int64_t)(a >> 64) + (a_low < 0);
    int64_t b_low = (int64_t)b, b_high = (int64_t)(b >> 64) + (b_low < 0);
    sg_int128 low = (sg_int128)a_low * b_low;
    sg_int128 middle = (sg_int128)a_low * b_high + (sg_int128)a_high * b_low;
    sum->digits[place] += (uint64_t)low;
    sum->digits[place + 1] += (low >> 64) + (uint64_t)middle;
    sum->digits[place + 2] += (middle >> 64) + (sg_int128)a_high * b_high;
}

SG_INLINE int sg_wide_sign(const sg_wide *sum) {
    sg_int128 top = 0;
    uint64_t lower = 0;
#pragma GCC unroll 4
    for (int place = 0; place < 4; place++) {
        lower |= (uint64_t)top;
        top = (top >> 64) + sum->digits[place];
    }
    return top < 0 ? -1 : top || lower;
}

SG_INLINE sg_int128 sg_fixed_cross(const int64_t *a, const int64_t *b) {
    return (sg_int128)a[0] * b[1] - (sg_int128)a[1] * b[0];
}

SG_INLINE sg_int128 sg_fixed_lift(const int64_t *a) {
    return (sg_int128)a[0] * a[0] + (sg_int128)a[1] * a[1] + (sg_int128)a[2] * a[2];
}

/* The determinant of three vectors, as high * 2^64 + low with both below 2^126. */
typedef struct sg_volume {
    sg_int128 high;
    uint64_t low;
} sg_volume;

SG_INLINE sg_volume sg_fixed_volume(const int64_t *a, const int64_t *b, const int64_t *c) {
    sg_wide sum = {{0}};
    sg_wide_add(&sum, 0, a[2], sg_fixed_cross(b, c));
    sg_wide_add(&sum, 0, b[2], sg_fixed_cross(c, a));
    sg_wide_add(&sum, 0, c[2], sg_fixed_cross(a, b));
    sg_int128 high =
        (sum.digits[0] >> 64) + sum.digits[1] + (sg_int128)((sg_uint128)sum.digits[2] << 64);
    return (sg_volume){high, (uint64_t)sum.digits[0]};
}

SG_INLINE int sg_volume_sign(sg_volume volume) {
    return volume.high < 0 ? -1 : volume.high || volume.low;
}

/* The sign of the sum of lift * weight over the corners, where a corner's weight is the volume of
 * the simplex with the origin in its place. Leaves the weights' signs in `signs`. */
SG_INLINE int sg_fixed_power(int dim, const sg_fixed *fixed, int signs[]) {
    const int64_t(*rows)[3] = fixed->rows;
    if (fixed->narrow) {
        int64_t power = 0;
#pragma GCC unroll 4
        for (int i = 0; i <= dim; i++) {
            const int64_t *a = rows[dim == 2 ? (i + 1) % 3 : i ^ 1];
            const int64_t *b = rows[dim == 2 ? (i + 2) % 3 : i ^ 2];
            int64_t weight = (int64_t)sg_fixed_cross(a, b);
            if (dim == 3)
                weight = weight * rows[i ^ 3][2] + (int64_t)sg_fixed_cross(b, rows[i ^ 3]) * a[2] +
                         (int64_t)sg_fixed_cross(rows[i ^ 3], a) * b[2];
            signs[i] = (weight > 0) - (weight < 0);
            power += weight * (int64_t)sg_fixed_lift(rows[i]);
        }
        return (power > 0) - (power < 0);
    }
    sg_wide power = {{0}};
#pragma GCC unroll 4
    for (int i = 0; i <= dim; i++) {
        sg_int128 lift = sg_fixed_lift(rows[i]);
        if (dim == 2) {
            sg_int128 weight = sg_fixed_cross(rows[(i + 1) % 3], rows[(i + 2) % 3]);
            signs[i] = (weight > 0) - (weight < 0);
            sg_wide_add(&power, 0, lift, weight);
        } else {
            sg_volume weight = sg_fixed_volume(rows[i ^ 1], rows[i ^ 2], rows[i ^ 3]);
            signs[i] = sg_volume_sign(weight);
            sg_wide_add(&power, 0, lift, (int64_t)weight.low);
            sg_wide_add(&power, 1, lift, weight.high + ((int64_t)weight.low < 0));
        }
    }
    return sg_wide_sign(&power);
}

/* The lexicographically largest corner with a weight decides, if it is larger than the origin. */
SG_INLINE int sg_fixed_break_tie(int dim, const sg_fixed *fixed, const int signs[]) {
    sg_int128 largest_xy = 0;
    int64_t largest_z = 0;
    int sign = -1;
#pragma GCC unroll 4
    for (int i = 0; i <= dim; i++) {
        sg_int128 xy = fixed->rows[i][0] * ((sg_int128)1 << 64) + fixed->rows[i][1];
        int64_t z = fixed->rows[i][2];
        bool decides = (signs[i] != 0) & (xy + (z > largest_z) > largest_xy);
        largest_xy = decides ? xy : largest_xy;
        largest_z = decides ? z : largest_z;
        sign = decides ? signs[i] : sign;
    }
    return sign;
}

SG_INLINE int sg_fixed_sphere(int dim, const double *const corners[], const double *point,
                              sg_ties ties) {
    sg_fixed fixed;
    int signs[4];
    if (!sg_to_fixed(dim, dim + 1, corners, point, &fixed))
        return sg_general_sphere(dim, corners, point, ties);
    int sign = sg_fixed_power(dim, &fixed, signs);
    return sign || ties == SG_KEEP_TIES ? sign : sg_fixed_break_tie(dim, &fixed, signs);
}

SG_OUTLINE int sg_exact_circle(const double *a, const double *b, const double *c,
                               const double *point, sg_ties ties) {
    return sg_fixed_sphere(2, (const double *const[]){a, b, c}, point, ties);
}

SG_OUTLINE int sg_exact_sphere(const double *a, const double *b, const double *c, const double *d,
                               const double *point, sg_ties ties) {
    return sg_fixed_sphere(3, (const double *const[]){a, b, c, d}, point, ties);
}

SG_OUTLINE int sg_exact_orient2(const double *a, const double *b, const double *c) {
    const double *const corners[] = {a, b, c};
    sg_fixed fixed;
    if (!sg_to_fixed(2, 2, corners + 1, a, &fixed))
        return sg_general_orient(2, corners);
    sg_int128 area = sg_fixed_cross(fixed.rows[0], fixed.rows[1]);
    return (area > 0) - (area < 0);
}

SG_OUTLINE int sg_exact_orient3(const double *a, const double *b, const double *c,
                                const double *d) {
    const double *const corners[] = {a, b, c, d};
    sg_fixed fixed;
    if (!sg_to_fixed(3, 3, corners + 1, a, &fixed))
        return sg_general_orient(3, corners);
    return sg_volume_sign(sg_fixed_volume(fixed.rows[0], fixed.rows[1], fixed.rows[2]));
}

#endif
