/* Each distribution has the shape that its name promises. */
#include "support.h"

static void assert_share_within(specgeom_distribution kind, int dim, double centre, double radius,
                                double share) {
    cloud set = generate(kind, 20000, dim);
    double inside = 0;
    for (size_t i = 0; i < set.count; i++) {
        double length = 0;
        for (int axis = 0; axis < dim; axis++)
            length = hypot(length, set.x[i * dim + axis] - centre);
        inside += length <= radius;
    }
    assert_true(fabs(inside / (double)set.count - share) <= (share > 0 && share < 1 ? 0.015 : 0));
    free(set.x);
}

TEST(radial_shares) {
    assert_share_within(SPECGEOM_UNIFORM, 2, 0.5, 0.5, M_PI / 4);
    assert_share_within(SPECGEOM_DISC, 2, 0, 0.5, 0.25);
    assert_share_within(SPECGEOM_DISC, 3, 0, 0.5, 0.125);
    assert_share_within(SPECGEOM_DISC, 3, 0, 1, 1);
    assert_share_within(SPECGEOM_NORMAL, 2, 0.5, 0.125, 1 - exp(-0.5));
    assert_share_within(SPECGEOM_KUZMIN, 2, 0, 1, 1 - 1 / sqrt(2));
    assert_share_within(SPECGEOM_KUZMIN, 2, 0, 10, 1 - 1 / sqrt(101));
    assert_share_within(SPECGEOM_ARC, 2, 0, 1 + 1e-15, 1);
    assert_share_within(SPECGEOM_ARC, 2, 0, 1 - 1e-15, 0);
}

TEST(the_ellipsoid_has_semi_axes_1_2_3) {
    cloud set = generate(SPECGEOM_ELLIPSOID, 1000, 3);
    for (const double *p = set.x; p < set.x + 3 * set.count; p += 3)
        assert_true(fabs(p[0] * p[0] + p[1] * p[1] / 4 + p[2] * p[2] / 9 - 1) < 1e-14);
    free(set.x);
}

static void assert_simplex_count(specgeom_distribution kind, size_t points, int dim, size_t count) {
    cloud set = generate(kind, points, dim);
    specgeom_indices simplices = checked_simplices(set, SPECGEOM_BRIO);
    assert_int_equal(simplices.count, count);
    specgeom_indices_free(&simplices);
    free(set.x);
}

TEST(known_numbers_of_simplices) {
    assert_simplex_count(SPECGEOM_LINES, 200, 3, 99 * 99);
    assert_simplex_count(SPECGEOM_GRID, 100, 2, 2 * 9 * 9);
    assert_simplex_count(SPECGEOM_ARC, 100, 2, 98);
}

static size_t occupied_cells(specgeom_distribution kind) {
    cloud set = generate(kind, 20000, 3);
    bool occupied[16 * 16 * 16] = {false};
    size_t count = 0;
    for (const double *p = set.x; p < set.x + 3 * set.count; p += 3) {
        int cell =
            ((int)(p[0] * 16) & 15) << 8 | ((int)(p[1] * 16) & 15) << 4 | ((int)(p[2] * 16) & 15);
        count += !occupied[cell];
        occupied[cell] = true;
    }
    free(set.x);
    return count;
}

TEST(clusters_are_tighter_than_bubbles) {
    assert_in_range(occupied_cells(SPECGEOM_CLUSTER), 10, 150);
    assert_in_range(occupied_cells(SPECGEOM_BUBBLE), 500, 2000);
}

TEST(about_half_as_many_boxes_meet) {
    for (int dim = 1; dim <= 4; dim++) {
        cloud set = generate(SPECGEOM_BOXES, 2000, dim);
        size_t pairs = 0;
        for (const double *a = set.x; a < set.x + set.count * 2 * dim; a += 2 * dim)
            for (const double *b = set.x; b < a; b += 2 * dim) {
                int axis = 0;
                while (axis < dim && a[axis] <= b[dim + axis] && b[axis] <= a[dim + axis])
                    axis++;
                pairs += axis == dim;
            }
        assert_in_range(pairs, 880, 1120);
        free(set.x);
    }
}

TEST(the_seed_decides) {
    double rows[3][8];
    for (int i = 0; i < 3; i++)
        assert_int_equal(specgeom_generate(SPECGEOM_BUBBLE, 4, 2, i / 2, rows[i], NULL),
                         SPECGEOM_OK);
    for (int k = 0; k < 8; k++)
        assert_true(rows[0][k] == rows[1][k] && rows[0][k] != rows[2][k]);
    assert_int_equal(specgeom_generate(SPECGEOM_ARC, 4, 1, 0, rows[0], NULL),
                     SPECGEOM_INVALID_ARGUMENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(radial_shares),
                                       cmocka_unit_test(the_ellipsoid_has_semi_axes_1_2_3),
                                       cmocka_unit_test(known_numbers_of_simplices),
                                       cmocka_unit_test(clusters_are_tighter_than_bubbles),
                                       cmocka_unit_test(about_half_as_many_boxes_meet),
                                       cmocka_unit_test(the_seed_decides)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
