/* A tetrahedron's four corners or faces at once, in the compiler's portable vectors.
 *
 * Lane i stands for face i, whose corners are i^1, i^2 and i^3. That order is an even permutation
 * for every i, so all lanes share one formula and one sign. */
#ifndef SPECGEOM_BRIO_QUAD_H
#define SPECGEOM_BRIO_QUAD_H

#include "mesh/mesh.h"

/* All of these are inlined, so no vector crosses a call. */
#pragma GCC diagnostic ignored "-Wpsabi"

typedef double sg_quad __attribute__((vector_size(32)));
typedef int64_t sg_quad_test __attribute__((vector_size(32)));

typedef struct sg_lifted_quad {
    sg_quad x, y, z, w;
} sg_lifted_quad;

#define SG_TURN(quad, k) __builtin_shufflevector(quad, quad, k, 1 ^ (k), 2 ^ (k), 3 ^ (k))
#define SG_TURN_ALL(q, k)                                                                          \
    ((sg_lifted_quad){SG_TURN((q).x, k), SG_TURN((q).y, k), SG_TURN((q).z, k), SG_TURN((q).w, k)})

/* Bit i says whether a < b in lane i. */
SG_INLINE unsigned sg_quad_less(sg_quad a, sg_quad b) {
#ifdef __clang__
    typedef bool bits __attribute__((ext_vector_type(4)));
    union {
        bits lanes;
        uint8_t mask;
    } view = {__builtin_convertvector(a < b, bits)};
    return view.mask & 15;
#else
    sg_quad_test less = a < b;
    return (unsigned)((less[0] & 1) | (less[1] & 2) | (less[2] & 4) | (less[3] & 8));
#endif
}

SG_INLINE sg_lifted_quad sg_lift_quad(const sg_mesh *mesh, const uint32_t vertices[4],
                                      const double origin[3]) {
    const double *a = sg_point(mesh, 3, vertices[0]), *b = sg_point(mesh, 3, vertices[1]);
    const double *c = sg_point(mesh, 3, vertices[2]), *d = sg_point(mesh, 3, vertices[3]);
    sg_quad ac = {a[0], a[1], c[0], c[1]}, bd = {b[0], b[1], d[0], d[1]};
    sg_quad plane = {origin[0], origin[1], origin[0], origin[1]};
    ac -= plane;
    bd -= plane;
    sg_quad x = __builtin_shufflevector(ac, bd, 0, 4, 2, 6),
            y = __builtin_shufflevector(ac, bd, 1, 5, 3, 7);
    sg_quad z = (sg_quad){a[2], b[2], c[2], d[2]} - origin[2];
    return (sg_lifted_quad){x, y, z, x * x + y * y + z * z};
}

#endif
