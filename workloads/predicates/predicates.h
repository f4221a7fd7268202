/* Exact orientation and in-sphere tests for any finite doubles. Each returns -1, 0 or 1.
 *
 * orient: the sign of det(p1 - p0, ..., pd - p0).
 * sphere: 1 if the point is inside the sphere through a positively oriented simplex.
 *
 * SG_BREAK_TIES raises each point's lift, its squared length, by an infinitesimal that is
 * infinitely larger for a lexicographically larger point. That depends only on coordinates, so all
 * algorithms agree, and it moves no point, so no simplex is flat. The point must differ from the
 * corners.
 *
 * The filters below trust a determinant whose square exceeds SG_ERROR times a product of squared
 * lengths w. Each term is rounded at most 18 times, and the terms' magnitudes add up to at most
 * 10.4 sqrt(product of w * sum of w), which puts the error below 2^-45 of that root. SG_FLOOR,
 * added to each w, keeps the bound from underflowing and far above any underflow in the
 * determinant, and makes the bound overflow before the determinant can. A NaN is never trusted. */
#ifndef SPECGEOM_PREDICATES_PREDICATES_H
#define SPECGEOM_PREDICATES_PREDICATES_H

#include "predicates/fixed.h"

#define SG_ERROR 0x1p-90
#define SG_FLOOR 0x1p-180

/* A vector with its squared length. */
typedef struct sg_lifted2 {
    double x, y, w;
} sg_lifted2;

typedef struct sg_lifted3 {
    double x, y, z, w;
} sg_lifted3;

SG_INLINE sg_lifted2 sg_lift2(const double *point, const double *origin) {
    double x = point[0] - origin[0], y = point[1] - origin[1];
    return (sg_lifted2){x, y, x * x + y * y};
}

SG_INLINE sg_lifted3 sg_lift3(const double *point, const double *origin) {
    double x = point[0] - origin[0], y = point[1] - origin[1], z = point[2] - origin[2];
    return (sg_lifted3){x, y, z, x * x + y * y + z * z};
}

/* These serve lifted vectors of doubles and of SIMD lanes alike. */
#define SG_MINOR(a, b, i, j) ((a).i * (b).j - (a).j * (b).i)
#define SG_AREA(a, b) SG_MINOR(a, b, x, y)
#define SG_VOLUME(a, b, c) ((a).z * SG_AREA(b, c) + (b).z * SG_AREA(c, a) + (c).z * SG_AREA(a, b))
#define SG_POWER2(a, b, c) ((a).w * SG_AREA(b, c) + (b).w * SG_AREA(c, a) + (c).w * SG_AREA(a, b))
#define SG_POWER3(a, b, c, d)                                                                      \
    ((SG_AREA(a, b) * SG_MINOR(c, d, w, z) + SG_AREA(c, d) * SG_MINOR(a, b, w, z)) +               \
     (SG_AREA(c, a) * SG_MINOR(b, d, w, z) + SG_AREA(b, d) * SG_MINOR(c, a, w, z)) +               \
     (SG_AREA(a, d) * SG_MINOR(b, c, w, z) + SG_AREA(b, c) * SG_MINOR(a, d, w, z)))

/* Squared error bounds, from squared lengths that include SG_FLOOR. */
#define SG_AREA_ERROR(a, b) ((a) * (b) * SG_ERROR)
#define SG_VOLUME_ERROR(a, b, c) ((a) * (b) * (c) * SG_ERROR)
#define SG_POWER2_ERROR(a, b, c) ((a) * (b) * ((c) * ((a) + (b) + (c))) * SG_ERROR)
#define SG_POWER3_ERROR(a, b, c, d) ((a) * (b) * ((c) * (d)) * ((a) + (b) + ((c) + (d))) * SG_ERROR)

SG_INLINE int sg_orient2(const double *a, const double *b, const double *c) {
    sg_lifted2 u = sg_lift2(b, a), v = sg_lift2(c, a);
    double area = SG_AREA(u, v);
    if (SG_RARELY(!(area * area > SG_AREA_ERROR(u.w + SG_FLOOR, v.w + SG_FLOOR))))
        return sg_exact_orient2(a, b, c);
    return area > 0 ? 1 : -1;
}

SG_INLINE int sg_orient3(const double *a, const double *b, const double *c, const double *d) {
    sg_lifted3 t = sg_lift3(b, a), u = sg_lift3(c, a), v = sg_lift3(d, a);
    double volume = SG_VOLUME(t, u, v);
    double error = SG_VOLUME_ERROR(t.w + SG_FLOOR, u.w + SG_FLOOR, v.w + SG_FLOOR);
    if (SG_RARELY(!(volume * volume > error)))
        return sg_exact_orient3(a, b, c, d);
    return volume > 0 ? 1 : -1;
}

SG_INLINE int sg_sphere2(const double *a, const double *b, const double *c, const double *point,
                         sg_ties ties) {
    sg_lifted2 t = sg_lift2(a, point), u = sg_lift2(b, point), v = sg_lift2(c, point);
    double power = SG_POWER2(t, u, v);
    double error = SG_POWER2_ERROR(t.w + SG_FLOOR, u.w + SG_FLOOR, v.w + SG_FLOOR);
    if (SG_RARELY(!(power * power > error)))
        return sg_exact_circle(a, b, c, point, ties);
    return power > 0 ? 1 : -1;
}

SG_INLINE int sg_sphere3(const double *a, const double *b, const double *c, const double *d,
                         const double *point, sg_ties ties) {
    sg_lifted3 s = sg_lift3(a, point), t = sg_lift3(b, point);
    sg_lifted3 u = sg_lift3(c, point), v = sg_lift3(d, point);
    double power = SG_POWER3(s, t, u, v);
    double error = SG_POWER3_ERROR(s.w + SG_FLOOR, t.w + SG_FLOOR, u.w + SG_FLOOR, v.w + SG_FLOOR);
    if (SG_RARELY(!(power * power > error)))
        return sg_exact_sphere(a, b, c, d, point, ties);
    return power > 0 ? 1 : -1;
}

SG_INLINE int sg_orient(int dim, const double *const corners[]) {
    if (dim == 2)
        return sg_orient2(corners[0], corners[1], corners[2]);
    if (dim == 3)
        return sg_orient3(corners[0], corners[1], corners[2], corners[3]);
    return sg_general_orient(dim, corners);
}

SG_INLINE int sg_sphere(int dim, const double *const corners[], const double *point, sg_ties ties) {
    if (dim == 2)
        return sg_sphere2(corners[0], corners[1], corners[2], point, ties);
    if (dim == 3)
        return sg_sphere3(corners[0], corners[1], corners[2], corners[3], point, ties);
    return sg_general_sphere(dim, corners, point, ties);
}

/* The orientation with `point` in place of one corner: negative if it is beyond that face. */
SG_INLINE int sg_side(int dim, const double *corners[], int face, const double *point) {
    const double *corner = corners[face];
    corners[face] = point;
    int sign = sg_orient(dim, corners);
    corners[face] = corner;
    return sign;
}

SG_INLINE bool sg_equal_points(int dim, const double *a, const double *b) {
    for (int axis = 0; axis < dim; axis++)
        if (a[axis] != b[axis])
            return false;
    return true;
}

#endif
