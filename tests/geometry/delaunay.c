/* Triangulations pass the exact check, and depend on nothing but the points. */
#include "support.h"

#include <float.h>

static const size_t sizes[] = {[2] = 10000, [3] = 3000, [4] = 300, [5] = 100, [6] = 40};

/* The result is Delaunay, and the same for another order of the points and, in 2D, for the other
 * algorithm. Frees the points, which must be distinct. */
static void assert_canonical(cloud set) {
    specgeom_indices first = checked_simplices(set, SPECGEOM_BRIO);
    int32_t *earlier = shuffle(set);
    specgeom_indices second =
        checked_simplices(set, set.dim == 2 ? SPECGEOM_JUMP_WALK : SPECGEOM_BRIO);
    for (size_t i = 0; i < second.count * second.width; i++)
        second.data[i] = earlier[second.data[i]];
    assert_same_set(first, second);
    free(earlier);
    free(set.x);
}

TEST(every_distribution_in_every_dimension) {
    for (int dim = 2; dim <= SPECGEOM_MAX_DELAUNAY_DIM; dim++)
        for (int kind = 0; kind < SPECGEOM_BOXES; kind++)
            assert_canonical(
                generate(kind, sizes[dim] / (kind == SPECGEOM_LINES && dim < 6 ? 4 : 1), dim));
}

TEST(turned_and_shifted_grids) {
    for (int dim = 2; dim <= 4; dim++)
        for (int variant = 0; variant < 4; variant++) {
            cloud set = generate(SPECGEOM_GRID, sizes[dim], dim);
            if (variant & 1)
                turn(set, 0, 1, 0.3);
            if (variant == 3)
                turn(set, dim - 1, 0, 1.1);
            stretch(set, 0.7, variant & 2 ? 4.5e9 : 0);
            assert_canonical(set);
        }
}

/* With its centre, the last cavity is the whole triangulation, and outgrows every stack table. */
TEST(points_on_a_sphere_and_its_centre) {
    for (int dim = 2; dim <= 4; dim++) {
        cloud set = generate(SPECGEOM_ELLIPSOID, sizes[dim], dim);
        for (size_t i = 0; i < set.count * dim; i++)
            set.x[i] = i < (size_t)dim ? 0 : set.x[i] / (double)(1 + i % dim);
        assert_canonical(set);
    }
}

TEST(whole_points_exactly_on_a_sphere) {
    for (int dim = 2; dim <= 3; dim++) {
        const int radius = dim == 2 ? 325 : 27, side = 2 * radius + 1;
        cloud set = generate(SPECGEOM_UNIFORM, 1000, dim);
        set.count = 0;
        for (int i = 0; i < pow(side, dim); i++) {
            double *point = set.x + set.count * dim, squared = 0;
            for (int axis = 0, rest = i; axis < dim; axis++, rest /= side) {
                point[axis] = rest % side - radius;
                squared += point[axis] * point[axis];
            }
            set.count += squared == radius * radius;
        }
        assert_true(set.count >= 60);
        assert_canonical(set);
    }
}

TEST(scaling_by_a_power_of_two_changes_nothing) {
    static const int exponents[] = {-1060, -997, -300, -95, 100, 300, 997, 1023};
    for (int dim = 2; dim <= 3; dim++)
        for (size_t i = 0; i < 2 * COUNT(exponents); i++) {
            cloud set = generate(i % 2 ? SPECGEOM_GRID : SPECGEOM_UNIFORM, 300, dim);
            for (size_t k = 0; k < set.count * dim; k++)
                set.x[k] = round(set.x[k] * 8192) / 4096 - 1;
            specgeom_indices plain = checked_simplices(set, SPECGEOM_BRIO);
            stretch(set, ldexp(1, exponents[i / 2]), 0);
            assert_same_set(plain, checked_simplices(set, SPECGEOM_BRIO));
            free(set.x);
        }
}

TEST(mixed_magnitudes) {
    uint64_t random = 1;
    for (int dim = 2; dim <= 4; dim++) {
        cloud set = generate(SPECGEOM_UNIFORM, dim == 2 ? 400 : 160 / dim, dim);
        stretch(set, 2, -1);
        for (size_t i = 0; i < set.count * dim; i++)
            set.x[i] *= pow(10, (double)sg_random_below(&random, 601) - 300);
        set.x[0] = DBL_MAX;
        set.x[dim] = -DBL_MAX;
        set.x[2 * dim] = DBL_TRUE_MIN;
        assert_canonical(set);
    }
}

TEST(every_small_size) {
    for (int dim = 2; dim <= SPECGEOM_MAX_DELAUNAY_DIM; dim++)
        for (size_t count = dim + 1; count < (dim <= 3 ? 80 : 12); count++)
            assert_canonical(generate(SPECGEOM_UNIFORM, count, dim));
}

/* The first simplex has to be searched for, and nearly every point is on the hull's boundary. */
TEST(a_single_point_off_a_line_or_plane) {
    for (int dim = 2; dim <= 4; dim++) {
        cloud flat = generate(SPECGEOM_GRID, 300, dim - 1),
              set = generate(SPECGEOM_UNIFORM, 301, dim);
        for (size_t i = 0; i < flat.count; i++) {
            set.x[i * dim] = 2;
            memcpy(set.x + i * dim + 1, flat.x + i * (dim - 1), (dim - 1) * sizeof(double));
        }
        free(flat.x);
        assert_canonical(set);
    }
}

static void assert_first_of_equals_is_used(cloud set, specgeom_algorithm algorithm) {
    specgeom_triangulation *triangulation = triangulate(set, algorithm);
    specgeom_indices firsts = ask(specgeom_representatives, triangulation);
    specgeom_indices simplices = checked_simplices(set, algorithm);
    size_t duplicates = 0;
    for (size_t i = 0; i < set.count; i++) {
        size_t first = 0;
        for (int axis = 0; axis < set.dim; axis++)
            if (set.x[first * set.dim + axis] != set.x[i * set.dim + axis]) {
                first++;
                axis = -1;
            }
        assert_int_equal(firsts.data[i], first);
        duplicates += first != i;
    }
    assert_true(duplicates > set.count / 2);
    assert_int_equal(specgeom_duplicate_count(triangulation), duplicates);
    for (size_t i = 0; i < simplices.count * simplices.width; i++)
        assert_int_equal(firsts.data[simplices.data[i]], simplices.data[i]);
    specgeom_indices_free(&firsts);
    specgeom_indices_free(&simplices);
    specgeom_triangulation_free(triangulation);
}

/* Rounding gives both zeros, which are equal; a neighbouring double is not. */
TEST(only_equal_points_are_merged) {
    for (int dim = 2; dim <= 4; dim++) {
        cloud set = generate(SPECGEOM_DISC, 3000, dim);
        for (size_t i = 0; i < set.count * dim; i++)
            set.x[i] = i % 101 ? round(set.x[i] * 6 / dim) : nextafter(1, 2);
        assert_first_of_equals_is_used(set, SPECGEOM_BRIO);
        if (dim == 2)
            assert_first_of_equals_is_used(set, SPECGEOM_JUMP_WALK);
        free(set.x);
    }
}

TEST(any_number_of_anchors) {
    static const size_t anchors[] = {1, 2, 50, 2000, SIZE_MAX};
    cloud set = generate(SPECGEOM_GRID, 2000, 2);
    for (size_t i = 0; i < COUNT(anchors); i++) {
        specgeom_options options = specgeom_default_options();
        specgeom_triangulation *triangulation;
        options.algorithm = SPECGEOM_JUMP_WALK;
        options.anchors = anchors[i];
        assert_int_equal(specgeom_delaunay(&set.points, &options, &triangulation, NULL),
                         SPECGEOM_OK);
        assert_same_set(ask(specgeom_simplices, triangulation),
                        checked_simplices(set, SPECGEOM_BRIO));
        specgeom_triangulation_free(triangulation);
    }
    free(set.x);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_distribution_in_every_dimension),
                                       cmocka_unit_test(turned_and_shifted_grids),
                                       cmocka_unit_test(points_on_a_sphere_and_its_centre),
                                       cmocka_unit_test(whole_points_exactly_on_a_sphere),
                                       cmocka_unit_test(scaling_by_a_power_of_two_changes_nothing),
                                       cmocka_unit_test(mixed_magnitudes),
                                       cmocka_unit_test(every_small_size),
                                       cmocka_unit_test(a_single_point_off_a_line_or_plane),
                                       cmocka_unit_test(only_equal_points_are_merged),
                                       cmocka_unit_test(any_number_of_anchors)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
