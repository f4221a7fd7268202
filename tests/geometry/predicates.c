/* The predicates against Gaussian elimination in GMP's rationals. */
#include "predicates/predicates.h"
#include "support.h"

#include <float.h>
#include <gmp.h>

enum { MAX_POINTS = SG_MAX_DIM + 2 };

typedef double point_list[MAX_POINTS][SG_MAX_DIM];

static uint64_t random_state;

static int below(int bound) {
    return (int)sg_random_below(&random_state, bound);
}

static int eliminate(mpq_t matrix[][MAX_POINTS], int size) {
    int sign = 1;
    mpq_t term;
    mpq_init(term);
    for (int column = 0; column < size && sign; column++) {
        int pivot = column;
        while (pivot < size - 1 && !mpq_sgn(matrix[pivot][column]))
            pivot++;
        for (int k = 0; k < size; k++)
            mpq_swap(matrix[pivot][k], matrix[column][k]);
        sign *= mpq_sgn(matrix[column][column]) * (pivot == column ? 1 : -1);
        for (int row = column + 1; row < size && sign; row++)
            for (int k = size - 1; k > column; k--) {
                mpq_div(term, matrix[row][column], matrix[column][column]);
                mpq_mul(term, term, matrix[column][k]);
                mpq_sub(matrix[row][k], matrix[row][k], term);
            }
    }
    mpq_clear(term);
    return sign;
}

/* Rows (1, point), and with dim + 2 points the lift too. Breaking ties raises each lift by
 * 2^(-4000 (1 + the number of larger points)). */
static int reference(point_list points, int dim, int size, sg_ties ties) {
    mpq_t matrix[MAX_POINTS][MAX_POINTS], term;
    mpq_init(term);
    for (int row = 0; row < size; row++) {
        mpq_t *entries = matrix[row];
        for (int k = 0; k < dim + 2; k++)
            mpq_init(entries[k]);
        mpq_set_ui(entries[0], 1, 1);
        for (int axis = 0; axis < dim; axis++) {
            mpq_set_d(entries[1 + axis], points[row][axis]);
            mpq_mul(term, entries[1 + axis], entries[1 + axis]);
            mpq_add(entries[dim + 1], entries[dim + 1], term);
        }
        mp_bitcnt_t rank = 1;
        for (int other = 0; other < size; other++)
            rank += sg_lexicographically_less(dim, points[row], points[other]);
        mpq_div_2exp(term, entries[0], 4000 * rank);
        if (ties == SG_BREAK_TIES)
            mpq_add(entries[dim + 1], entries[dim + 1], term);
    }
    int sign = eliminate(matrix, size);
    for (int row = 0; row < size; row++)
        for (int k = 0; k < dim + 2; k++)
            mpq_clear(matrix[row][k]);
    mpq_clear(term);
    return size == dim + 1 ? sign : -sign;
}

typedef struct tally {
    int flat, tied, inside, outside;
} tally;

static void compare(point_list points, int dim, bool with_ties, tally *seen) {
    const double *corners[SG_MAX_CORNERS], *point = points[dim + 1];
    bool distinct = true;
    for (int i = 0; i <= dim; i++) {
        corners[i] = points[i];
        distinct &= !sg_equal_points(dim, points[i], point);
    }
    int orientation = reference(points, dim, dim + 1, SG_KEEP_TIES);
    assert_int_equal(sg_orient(dim, corners), orientation);
    assert_int_equal(sg_general_orient(dim, corners), orientation);
    int side = reference(points, dim, dim + 2, SG_KEEP_TIES);
    assert_int_equal(sg_sphere(dim, corners, point, SG_KEEP_TIES), side);
    assert_int_equal(sg_general_sphere(dim, corners, point, SG_KEEP_TIES), side);
    seen->flat += !orientation;
    seen->inside += side > 0;
    seen->outside += side < 0;
    if (side || orientation <= 0 || !distinct || !with_ties)
        return;
    seen->tied++;
    side = reference(points, dim, dim + 2, SG_BREAK_TIES);
    assert_int_not_equal(side, 0);
    assert_int_equal(sg_sphere(dim, corners, point, SG_BREAK_TIES), side);
    assert_int_equal(sg_general_sphere(dim, corners, point, SG_BREAK_TIES), side);
}

typedef void family(point_list points, int dim);

/* The reference takes much longer in higher dimensions. */
static void try_family(family *draw, int trials, bool degenerate) {
    for (int dim = 2; dim <= SG_MAX_DIM; dim++) {
        tally seen = {0};
        for (int trial = 0; trial < (dim <= 3 ? trials : trials / 25); trial++) {
            point_list points;
            draw(points, dim);
            compare(points, dim, degenerate, &seen);
        }
        assert_true(seen.inside > 0 && seen.outside > 0);
        assert_true(!degenerate || (seen.flat > 0 && seen.tied > 0));
    }
}

/* Mostly corners of one box, at spacings and offsets that need few bits, many, or more than 64. */
static void grid_points(point_list points, int dim) {
    static const double spacings[] = {1, 1023, 2047, 0.1, 1e9 + 7, 0x1p-70, 1e-20};
    static const double offsets[] = {0, -1, 0.3, 1e-9, 1e6};
    double spacing = spacings[below(COUNT(spacings))], offset = offsets[below(COUNT(offsets))];
    for (int i = 0; i < dim + 2; i++)
        for (int axis = 0; axis < dim; axis++)
            points[i][axis] = offset + spacing * (below(2) - !below(3 * dim));
}

static void rescale(point_list points, int dim) {
    static const int exponents[] = {0, 0, 0, -1070, -1000, -530, -215, -95, 100, 205, 510, 990};
    int exponent = exponents[below(COUNT(exponents))];
    for (int i = 0; i < dim + 2; i++)
        for (int axis = 0; axis < dim; axis++)
            points[i][axis] = ldexp(points[i][axis], exponent);
}

/* On a sphere, or in a hyperplane, to within rounding. */
static void rounded_points(point_list points, int dim) {
    bool spherical = below(2);
    for (int i = 0; i < dim + 2; i++) {
        double squared = 0, sum = 0;
        for (int axis = 0; axis < dim; axis++) {
            points[i][axis] = 2 * sg_random_unit(&random_state) - 1;
            squared += points[i][axis] * points[i][axis];
            sum += points[i][axis];
        }
        for (int axis = 0; axis < dim; axis++)
            points[i][axis] =
                spherical ? points[i][axis] * 1.99 / sqrt(squared) : points[i][axis] - sum / dim;
    }
    rescale(points, dim);
}

static void extreme_points(point_list points, int dim) {
    static const double values[] = {0, DBL_TRUE_MIN, DBL_MIN, 1e-300, 1e-160, 1e-60,
                                    1, 1e60,         1e160,   1e300,  DBL_MAX};
    int first = below(COUNT(values)), kinds = 2 + below(COUNT(values));
    for (int i = 0; i < dim + 2; i++)
        for (int axis = 0; axis < dim; axis++)
            points[i][axis] =
                values[(first + below(kinds)) % COUNT(values)] * (below(2) ? 1 : -0.7);
}

TEST(signs_mean_what_the_header_says) {
    const double o[3] = {0}, x[3] = {1}, y[3] = {0, 1}, z[3] = {0, 0, 1}, near[3] = {0.2, 0.2, 0.2};
    assert_int_equal(sg_orient2(o, x, y), 1);
    assert_int_equal(sg_orient3(o, x, y, z), 1);
    assert_int_equal(sg_sphere2(o, x, y, near, SG_KEEP_TIES), 1);
    assert_int_equal(sg_sphere3(o, x, y, z, near, SG_KEEP_TIES), 1);
}

TEST(ties_on_grids) {
    try_family(grid_points, 10000, true);
}

TEST(near_ties_at_every_scale) {
    try_family(rounded_points, 4000, false);
}

TEST(mixed_magnitudes) {
    try_family(extreme_points, 1000, false);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(signs_mean_what_the_header_says), cmocka_unit_test(ties_on_grids),
        cmocka_unit_test(near_ties_at_every_scale), cmocka_unit_test(mixed_magnitudes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
