/* The spatial sort gives a permutation along a real Hilbert curve, however the points are spread.
 */
#include "support.h"

#include <float.h>

static int32_t *sorted(cloud set, specgeom_order order) {
    specgeom_indices result;
    assert_int_equal(specgeom_sort(&set.points, order, NULL, &result, NULL), SPECGEOM_OK);
    assert_int_equal(result.count, set.count);
    bool *seen = calloc(set.count + 1, sizeof *seen);
    for (size_t i = 0; i < set.count; i++) {
        assert_in_range(result.data[i], 0, set.count - 1);
        assert_false(seen[result.data[i]]);
        seen[result.data[i]] = true;
    }
    free(seen);
    return result.data;
}

static double distance(cloud set, size_t a, size_t b) {
    double length = 0;
    for (int axis = 0; axis < set.dim; axis++)
        length = hypot(length, set.x[a * set.dim + axis] - set.x[b * set.dim + axis]);
    return length;
}

/* The length of the sorted path through the points from `first` on. */
static double path_length(cloud set, specgeom_order kind, size_t first) {
    int32_t *order = sorted(set, kind), previous = -1;
    double length = 0;
    for (size_t i = 0; i < set.count; i++)
        if ((size_t)order[i] >= first) {
            length += previous < 0 ? 0 : distance(set, previous, order[i]);
            previous = order[i];
        }
    free(order);
    return length;
}

TEST(on_a_grid_each_step_is_to_a_neighbour) {
    static const int sides[] = {0, 8192, 256, 32, 8, 8, 4, 4, 4};
    for (int dim = 1; dim <= 8; dim++) {
        cloud set = generate(SPECGEOM_GRID, (size_t)pow(sides[dim], dim), dim);
        free(shuffle(set));
        assert_true(path_length(set, SPECGEOM_ORDER_HILBERT, 0) * sides[dim] ==
                    (double)set.count - 1);
        free(set.x);
    }
}

TEST(outliers_and_scale_do_not_spoil_the_order) {
    static const double scales[] = {1, 1e-305, 1e300},
                        outliers[] = {DBL_MAX, -DBL_MAX, 1e200, 1e100, 1e30, 1e9};
    for (int dim = 2; dim <= 4; dim++)
        for (size_t i = 0; i < COUNT(scales); i++) {
            cloud set = generate(SPECGEOM_UNIFORM, 20000, dim);
            double plain = path_length(set, SPECGEOM_ORDER_HILBERT, 0);
            stretch(set, scales[i], 0);
            for (size_t k = 0; k < COUNT(outliers); k++)
                set.x[k * dim + k % dim] = outliers[k];
            assert_true(path_length(set, SPECGEOM_ORDER_HILBERT, COUNT(outliers)) <
                        1.1 * plain * scales[i]);
            free(set.x);
        }
}

TEST(in_many_dimensions_the_widest_axes_lead) {
    cloud set = generate(SPECGEOM_UNIFORM, 5000, 40);
    for (size_t i = 0; i < set.count * 40; i++)
        set.x[i] *= i % 40 == 33 ? 1 : 1e-9;
    assert_true(path_length(set, SPECGEOM_ORDER_HILBERT, 0) < 8);
    free(set.x);
}

TEST(equal_points_keep_their_order) {
    cloud set = generate(SPECGEOM_KUZMIN, 30000, 2);
    for (size_t i = 0; i < 2 * set.count; i++)
        set.x[i] = round(set.x[i] / 4);
    int32_t *order = sorted(set, SPECGEOM_ORDER_HILBERT);
    size_t ties = 0;
    for (size_t i = 1; i < set.count; i++)
        if (distance(set, order[i - 1], order[i]) == 0) {
            assert_true(order[i - 1] < order[i]);
            ties++;
        }
    assert_true(ties > set.count / 2);
    free(order);
    free(set.x);
}

/* On a line, a new round shows as a step back. */
TEST(brio_rounds_grow_eightfold_and_each_spans_the_points) {
    cloud set = generate(SPECGEOM_GRID, 32768, 1);
    int32_t *order = sorted(set, SPECGEOM_ORDER_BRIO);
    size_t expected_end = 8;
    for (size_t i = 1; i <= set.count; i++)
        if (i == set.count || order[i] < order[i - 1]) {
            assert_int_equal(i, expected_end);
            assert_true(order[i - 1] > 32768 * 3 / 4);
            expected_end *= 8;
        }
    free(order);
    free(set.x);
}

TEST(every_small_size) {
    for (size_t count = 0; count < 300; count++) {
        cloud set = generate(SPECGEOM_CLUSTER, count, 1 + (int)(count % 4));
        free(sorted(set, SPECGEOM_ORDER_BRIO));
        free(set.x);
    }
}

/* The pass that finds the bounds finds these too, in whole blocks and in the last few points. */
TEST(a_coordinate_that_is_not_finite_is_named) {
    static const specgeom_parallel modes[] = {SPECGEOM_NONE, SPECGEOM_SPECULATIVE, SPECGEOM_TASKS};
    static const double values[] = {NAN, INFINITY, -INFINITY};
    static const size_t rows[] = {0, 1, 16383, 16384, 19999, 20000};
    specgeom_options options = specgeom_default_options();
    for (int dim = 1; dim <= 4; dim++) {
        cloud set = generate(SPECGEOM_UNIFORM, 20001, dim);
        for (size_t i = 0; i < COUNT(rows) * COUNT(values); i++) {
            size_t row = rows[i / COUNT(values)];
            double *coordinate = &set.x[row * dim + i % dim];
            specgeom_indices result;
            specgeom_error error;
            *coordinate = values[i % COUNT(values)];
            for (size_t mode = 0; mode < COUNT(modes); mode++) {
                options.parallel = modes[mode];
                assert_int_equal(
                    specgeom_sort(&set.points, SPECGEOM_ORDER_HILBERT, &options, &result, &error),
                    SPECGEOM_BAD_INPUT);
                assert_int_equal(error.index, row);
                assert_null(result.data);
            }
            *coordinate = 0;
        }
        free(set.x);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_a_grid_each_step_is_to_a_neighbour),
        cmocka_unit_test(outliers_and_scale_do_not_spoil_the_order),
        cmocka_unit_test(in_many_dimensions_the_widest_axes_lead),
        cmocka_unit_test(equal_points_keep_their_order),
        cmocka_unit_test(brio_rounds_grow_eightfold_and_each_spans_the_points),
        cmocka_unit_test(a_coordinate_that_is_not_finite_is_named),
        cmocka_unit_test(every_small_size)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
