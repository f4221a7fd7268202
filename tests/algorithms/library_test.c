/* What only callers of the library can ask for: limits, callbacks, infinities, further points. */
#include "unit.h"

#include <math.h>
#include <specgeom.h>
#include <stdlib.h>

enum { COUNT = 6000 };

static const specgeom_parallel search_modes[] = {SPECGEOM_SPECULATIVE, SPECGEOM_NONE,
                                                 SPECGEOM_TASKS};

static const struct {
    specgeom_algorithm algorithm;
    specgeom_parallel parallel;
    int dim;
} methods[] = {{SPECGEOM_DAG, SPECGEOM_SPECULATIVE, 2},
               {SPECGEOM_DAG, SPECGEOM_BATCH, 2},
               {SPECGEOM_DAG, SPECGEOM_CIRCUMCIRCLE, 2},
               {SPECGEOM_DIVIDE, SPECGEOM_SPECULATIVE, 3},
               {SPECGEOM_DIVIDE, SPECGEOM_TASKS, 2},
               {SPECGEOM_BRIO, SPECGEOM_CELL_LOCKS, 3},
               {SPECGEOM_BRIO, SPECGEOM_SHARED_VERTEX_LOCKS, 3}};
enum { METHODS = sizeof methods / sizeof *methods };

static double numbers[COUNT * 3];

static specgeom_options options_of(specgeom_algorithm algorithm, specgeom_parallel parallel) {
    specgeom_options options = specgeom_default_options();
    options.algorithm = algorithm;
    options.parallel = parallel;
    options.threads = 3;
    return options;
}

static int make_numbers(void **state) {
    (void)state;
    return specgeom_generate(SPECGEOM_UNIFORM, COUNT, 3, 1, numbers, NULL);
}

/* All pairs are in one slab of several, so that slab outgrows its share before the whole does. */
static void pairs_fit_the_memory_limit_or_fail(void **state) {
    (void)state;
    enum { CLUMP = 500, PAIRS = CLUMP * (CLUMP - 1) / 2, BYTES = PAIRS * 2 * 8 };
    static double bounds[COUNT][2];
    for (int i = CLUMP; i < COUNT; i++)
        bounds[i][0] = bounds[i][1] = i;
    specgeom_boxes boxes = {bounds[0], COUNT, 1};
    for (int mode = 0; mode < 3; mode++) {
        specgeom_options options = options_of(0, search_modes[mode]);
        specgeom_indices pairs;
        options.memory_limit = BYTES;
        assert_int_equal(
            specgeom_intersect_boxes(&boxes, NULL, SPECGEOM_CLOSED, &options, &pairs, NULL),
            SPECGEOM_OK);
        assert_int_equal(pairs.count, PAIRS);
        specgeom_indices_free(&pairs);
        options.memory_limit = BYTES - 1;
        assert_int_equal(
            specgeom_intersect_boxes(&boxes, NULL, SPECGEOM_CLOSED, &options, &pairs, NULL),
            SPECGEOM_NO_MEMORY);
        assert_null(pairs.data);
    }
}

static void bounds_may_be_infinite_but_not_nan(void **state) {
    (void)state;
    static double bounds[COUNT][4];
    for (int i = 0; i < COUNT; i++) {
        bounds[i][0] = -INFINITY;
        bounds[i][2] = INFINITY;
        bounds[i][1] = bounds[i][3] = floor(i / 2.0);
    }
    specgeom_boxes boxes = {bounds[0], COUNT, 2};
    specgeom_indices pairs;
    assert_int_equal(specgeom_intersect_boxes(&boxes, NULL, SPECGEOM_CLOSED, NULL, &pairs, NULL),
                     SPECGEOM_OK);
    assert_int_equal(pairs.count, COUNT / 2);
    specgeom_indices_free(&pairs);

    specgeom_kdtree *tree;
    specgeom_boxes everything = {(double[]){-INFINITY, -INFINITY, INFINITY, INFINITY}, 1, 2};
    assert_int_equal(
        specgeom_kdtree_build(&(specgeom_points){numbers, COUNT, 2}, NULL, &tree, NULL),
        SPECGEOM_OK);
    assert_int_equal(specgeom_kdtree_range(tree, &everything, NULL, &pairs, NULL), SPECGEOM_OK);
    assert_int_equal(pairs.count, COUNT);
    specgeom_indices_free(&pairs);

    specgeom_error error;
    bounds[7][3] = NAN;
    assert_int_equal(specgeom_kdtree_range(tree, &boxes, NULL, &pairs, &error), SPECGEOM_BAD_INPUT);
    assert_int_equal(error.index, 7);
    specgeom_kdtree_free(tree);
}

static void empty_input_gives_empty_results(void **state) {
    (void)state;
    specgeom_boxes none = {NULL, 0, 1}, one = {(double[]){0, 1}, 1, 1};
    for (int mode = 0; mode < 3; mode++) {
        specgeom_options options = options_of(0, search_modes[mode]);
        specgeom_indices results[4];
        specgeom_kdtree *tree;
        assert_false(specgeom_kdtree_build(&(specgeom_points){NULL, 0, 1}, &options, &tree, NULL));
        assert_false(specgeom_kdtree_range(tree, &one, &options, &results[0], NULL));
        assert_false(specgeom_kdtree_range(tree, &none, &options, &results[1], NULL));
        assert_false(
            specgeom_intersect_boxes(&none, NULL, SPECGEOM_OPEN, &options, &results[2], NULL));
        assert_false(
            specgeom_intersect_boxes(&one, &none, SPECGEOM_CLOSED, &options, &results[3], NULL));
        for (int i = 0; i < 4; i++) {
            assert_int_equal(results[i].count, 0);
            specgeom_indices_free(&results[i]);
        }
        specgeom_kdtree_free(tree);
    }
}

static void every_triangulation_takes_more_points(void **state) {
    (void)state;
    for (int i = 0; i < METHODS; i++) {
        int dim = methods[i].dim;
        specgeom_options options = options_of(methods[i].algorithm, methods[i].parallel);
        specgeom_points first = {numbers, COUNT / 2, dim}, all = {numbers, COUNT, dim};
        specgeom_points second = {numbers + COUNT / 2 * dim, COUNT / 2, dim};
        specgeom_triangulation *mesh;
        specgeom_indices simplices;
        assert_false(specgeom_delaunay(&first, &options, &mesh, NULL));
        assert_false(specgeom_insert(mesh, &second, NULL, NULL));
        assert_false(specgeom_simplices(mesh, &simplices, NULL));
        assert_false(specgeom_check(&all, simplices.data, simplices.count, NULL));
        specgeom_indices_free(&simplices);
        specgeom_triangulation_free(mesh);
    }
}

static int cancel(void *context, size_t done, size_t total) {
    (void)context;
    return done <= total;
}

static void every_triangulation_can_be_stopped(void **state) {
    (void)state;
    for (int i = 0; i < METHODS; i++) {
        specgeom_points points = {numbers, COUNT, methods[i].dim};
        specgeom_options options = options_of(methods[i].algorithm, methods[i].parallel);
        specgeom_triangulation *mesh;
        options.memory_limit = COUNT * 60;
        assert_int_equal(specgeom_delaunay(&points, &options, &mesh, NULL), SPECGEOM_NO_MEMORY);
        options.memory_limit = 0;
        options.progress = cancel;
        assert_int_equal(specgeom_delaunay(&points, &options, &mesh, NULL), SPECGEOM_CANCELLED);
        assert_null(mesh);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(pairs_fit_the_memory_limit_or_fail),
                                       cmocka_unit_test(bounds_may_be_infinite_but_not_nan),
                                       cmocka_unit_test(empty_input_gives_empty_results),
                                       cmocka_unit_test(every_triangulation_takes_more_points),
                                       cmocka_unit_test(every_triangulation_can_be_stopped)};
    return cmocka_run_group_tests(tests, make_numbers, NULL);
}
