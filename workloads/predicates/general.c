#include "predicates/general.h"

#include "predicates/determinant.h"

#include <math.h>

/* Fills the matrix, scaled by a power of two so that its coordinates are below 1 and nothing can
 * overflow. False if there is no such scale. */
static bool fill_scaled(const sg_matrix *matrix, double entries[][SG_MAX_CORNERS]) {
    double largest = 0;
    for (int row = 0; row < matrix->size; row++)
        for (int axis = 0; axis < matrix->dim; axis++) {
            entries[row][axis] = matrix->rows[row][axis] - matrix->origin[axis];
            if (fabs(entries[row][axis]) > largest)
                largest = fabs(entries[row][axis]);
        }
    if (largest < 0x1p-1022 || largest >= 0x1p1022)
        return false;
    union {
        double value;
        uint64_t bits;
    } scale = {largest};
    scale.bits = (2045 - (scale.bits >> 52)) << 52;
    for (int row = 0; row < matrix->size; row++) {
        double lifted = 0;
        for (int axis = 0; axis < matrix->dim; axis++) {
            entries[row][axis] *= scale.value;
            lifted += entries[row][axis] * entries[row][axis];
        }
        entries[row][matrix->dim] = lifted;
    }
    return true;
}

/* Each of the determinant's terms is rounded fewer than 64 times, so the error is below 2^-47 of
 * the permanent. With entries below 6, all underflows together stay far below 2^-1000. */
int sg_filtered_sign(const sg_matrix *matrix) {
    double entries[SG_MAX_CORNERS][SG_MAX_CORNERS];
    double minors[1 << SG_MAX_CORNERS], permanents[1 << SG_MAX_CORNERS];
    if (!fill_scaled(matrix, entries))
        return 0;
    unsigned all = (1U << matrix->size) - 1;
    double minor = minors[0] = 1, permanent = permanents[0] = 1;
    for (int column = 0; column < matrix->size; column++)
        for (unsigned set = (2U << column) - 1; set <= all; set = sg_next_subset(set)) {
            minor = permanent = 0;
            for (unsigned rest = set; rest; rest &= rest - 1) {
                double entry = entries[__builtin_ctz(rest)][column];
                unsigned others = set ^ (rest & -rest);
                minor = entry * minors[others] - minor;
                permanent += fabs(entry) * permanents[others];
            }
            minors[set] = minor;
            permanents[set] = permanent;
        }
    double error = permanent * 0x1p-47 + 0x1p-1000;
    return (minor > error) - (minor < -error);
}

static int determinant_sign(sg_matrix matrix) {
    int sign = sg_filtered_sign(&matrix);
    return sign ? sign : sg_exact_sign(&matrix);
}

int sg_general_orient(int dim, const double *const corners[]) {
    return determinant_sign((sg_matrix){dim, dim, corners + 1, corners[0]});
}

static int break_tie(int dim, const double *const corners[], const double *point) {
    for (unsigned tried = 0;;) {
        const double *largest = point, *moved[SG_MAX_CORNERS];
        int corner = -1;
        for (int i = 0; i <= dim; i++) {
            moved[i] = corners[i];
            if (!(tried >> i & 1) && sg_lexicographically_less(dim, largest, corners[i]))
                largest = corners[corner = i];
        }
        if (corner < 0)
            return -1;
        moved[corner] = point;
        int sign = sg_general_orient(dim, moved);
        if (sign)
            return sign;
        tried |= 1U << corner;
    }
}

int sg_general_sphere(int dim, const double *const corners[], const double *point, sg_ties ties) {
    int sign = determinant_sign((sg_matrix){dim, dim + 1, corners, point});
    if (!sign && ties == SG_BREAK_TIES)
        return break_tie(dim, corners, point);
    return dim % 2 ? -sign : sign;
}
