/* The one determinant behind both predicates. Row i holds rows[i] - origin; with dim + 1 rows, a
 * last column holds that vector's squared length.
 *
 * Both ways to evaluate it expand by minors, a column at a time. A minor of the first k columns is
 * named by the bit set of its k rows. */
#ifndef SPECGEOM_PREDICATES_DETERMINANT_H
#define SPECGEOM_PREDICATES_DETERMINANT_H

#include "predicates/general.h"

typedef struct sg_matrix {
    int dim, size;
    const double *const *rows;
    const double *origin;
} sg_matrix;

/* The determinant's sign if floating point can prove it, else 0. */
int sg_filtered_sign(const sg_matrix *matrix);

/* The determinant's sign, in integers of up to 17,000 bits on the stack. */
int sg_exact_sign(const sg_matrix *matrix);

/* The next larger set with as many members. */
static inline unsigned sg_next_subset(unsigned set) {
    unsigned carried = set + (set & -set);
    return carried | (set ^ carried) >> (__builtin_ctz(set) + 2);
}

#endif
