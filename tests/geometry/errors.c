/* Failures name their cause, and leave nothing half made. */
#include "support.h"

static specgeom_error error;

static void assert_refused(cloud set, const specgeom_options *options, specgeom_status status,
                           const char *words) {
    specgeom_triangulation *triangulation = (specgeom_triangulation *)&error;
    assert_failure(specgeom_delaunay(&set.points, options, &triangulation, &error), &error, status,
                   words);
    assert_null(triangulation);
    assert_int_equal(specgeom_delaunay(&set.points, options, &triangulation, NULL), status);
    free(set.x);
}

TEST(too_few_or_too_many_points) {
    assert_refused(generate(SPECGEOM_UNIFORM, 0, 2), NULL, SPECGEOM_TOO_FEW_POINTS, "at least 3");
    assert_refused(generate(SPECGEOM_UNIFORM, 3, 3), NULL, SPECGEOM_TOO_FEW_POINTS, "at least 4");
    cloud set = generate(SPECGEOM_UNIFORM, 3, 2);
    set.count = (size_t)1 << 31;
    assert_refused(set, NULL, SPECGEOM_TOO_LARGE, "32-bit");
}

TEST(flat_input) {
    static const char *const words[] = {"equal", "one line", "one plane", "only 3 dimensions"};
    for (int rank = 0; rank < 4; rank++) {
        cloud set = generate(SPECGEOM_UNIFORM, 5000, 4);
        for (size_t i = 0; i < set.count * 4; i++)
            set.x[i] = (int)(i % 4) < rank ? set.x[i] : rank ? -2 * set.x[i - 1] : 1;
        assert_refused(set, NULL, SPECGEOM_FLAT, words[rank]);
        assert_int_equal(error.index, rank);
    }
}

TEST(coordinates_that_are_not_finite) {
    for (int i = 0; i < 2; i++) {
        cloud set = generate(SPECGEOM_UNIFORM, 50, 3);
        set.x[3 * 49 + 2] = i ? NAN : -INFINITY;
        assert_refused(set, NULL, SPECGEOM_BAD_INPUT, i ? "not a number" : "infinite");
        assert_int_equal(error.index, 49);
    }
}

TEST(bad_options) {
    const size_t size = sizeof(specgeom_options);
    const struct {
        specgeom_options options;
        int dim;
        specgeom_status status;
        const char *words;
    } cases[] = {
        {{.size = 0}, 2, SPECGEOM_INVALID_ARGUMENT, "specgeom_default_options"},
        {{.size = size, .threads = 257}, 2, SPECGEOM_INVALID_ARGUMENT, "1 to 256"},
        {{.size = size, .algorithm = 99}, 2, SPECGEOM_INVALID_ARGUMENT, "algorithm"},
        {{.size = size, .algorithm = SPECGEOM_JUMP_WALK}, 3, SPECGEOM_UNSUPPORTED, "works in 2D"},
        {{.size = size, .parallel = SPECGEOM_BATCH}, 2, SPECGEOM_UNSUPPORTED, "batch"},
        {{.size = size}, 7, SPECGEOM_UNSUPPORTED, "2 to 6"},
        {{.size = size}, 1, SPECGEOM_UNSUPPORTED, "2 to 6"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_refused(generate(SPECGEOM_UNIFORM, 20, cases[i].dim), &cases[i].options,
                       cases[i].status, cases[i].words);
}

TEST(options_of_a_later_version) {
    struct {
        specgeom_options options;
        size_t added;
    } later = {{.size = sizeof later}, 0};
    cloud set = generate(SPECGEOM_UNIFORM, 20, 2);
    specgeom_triangulation *triangulation;
    assert_int_equal(specgeom_delaunay(&set.points, &later.options, &triangulation, NULL),
                     SPECGEOM_OK);
    specgeom_triangulation_free(triangulation);
    later.added = 1;
    assert_refused(set, &later.options, SPECGEOM_UNSUPPORTED, "later libspecgeom");
}

/* Skew lines have quadratically many simplices, so the limit is met midway. */
TEST(the_memory_limit) {
    specgeom_options options = specgeom_default_options();
    options.memory_limit = 2000000;
    assert_refused(generate(SPECGEOM_LINES, 1000, 3), &options, SPECGEOM_NO_MEMORY, "2.0 MB");
    cloud set = generate(SPECGEOM_UNIFORM, 1000, 3);
    specgeom_triangulation *triangulation;
    assert_int_equal(specgeom_delaunay(&set.points, &options, &triangulation, NULL), SPECGEOM_OK);
    specgeom_triangulation_free(triangulation);
    free(set.x);
}

typedef struct watcher {
    size_t done, stop_at;
} watcher;

static int watch(void *context, size_t done, size_t total) {
    watcher *seen = context;
    assert_in_range(done, seen->done, total);
    seen->done = done;
    return done >= seen->stop_at;
}

TEST(progress_and_cancelling) {
    for (int algorithm = SPECGEOM_BRIO; algorithm <= SPECGEOM_JUMP_WALK; algorithm++) {
        watcher seen = {0, SIZE_MAX};
        specgeom_options options = {.size = sizeof options,
                                    .algorithm = algorithm,
                                    .progress = watch,
                                    .progress_context = &seen};
        cloud set = generate(SPECGEOM_UNIFORM, 3000, 2);
        specgeom_triangulation *triangulation;
        specgeom_indices simplices;
        assert_int_equal(specgeom_delaunay(&set.points, &options, &triangulation, NULL),
                         SPECGEOM_OK);
        assert_int_equal(seen.done, set.count);
        seen = (watcher){0, 100};
        assert_int_equal(specgeom_insert(triangulation, &set.points, &options, NULL),
                         SPECGEOM_CANCELLED);
        assert_failure(specgeom_simplices(triangulation, &simplices, &error), &error,
                       SPECGEOM_INVALID_ARGUMENT, "only be freed");
        specgeom_triangulation_free(triangulation);
        seen.done = 0;
        specgeom_status status = specgeom_delaunay(&set.points, &options, &triangulation, &error);
        assert_failure(status, &error, SPECGEOM_CANCELLED, "of 3000 points");
        free(set.x);
    }
}

TEST(a_bad_batch_changes_nothing) {
    cloud set = generate(SPECGEOM_UNIFORM, 100, 2);
    specgeom_triangulation *triangulation = triangulate(set, SPECGEOM_BRIO);
    const double batch[] = {0.5, 0.5, 0.25, NAN};
    assert_failure(specgeom_insert(triangulation, &(specgeom_points){batch, 2, 2}, NULL, &error),
                   &error, SPECGEOM_BAD_INPUT, "point 1");
    assert_failure(specgeom_insert(triangulation, &(specgeom_points){batch, 1, 3}, NULL, &error),
                   &error, SPECGEOM_INVALID_ARGUMENT, "triangulation is 2D");
    assert_failure(specgeom_insert(triangulation, NULL, NULL, &error), &error,
                   SPECGEOM_INVALID_ARGUMENT, "NULL");
    assert_int_equal(specgeom_point_count(triangulation), 100);
    assert_same_set(ask(specgeom_simplices, triangulation), checked_simplices(set, SPECGEOM_BRIO));
    specgeom_triangulation_free(triangulation);
    free(set.x);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(too_few_or_too_many_points),
                                       cmocka_unit_test(flat_input),
                                       cmocka_unit_test(coordinates_that_are_not_finite),
                                       cmocka_unit_test(bad_options),
                                       cmocka_unit_test(options_of_a_later_version),
                                       cmocka_unit_test(the_memory_limit),
                                       cmocka_unit_test(progress_and_cancelling),
                                       cmocka_unit_test(a_bad_batch_changes_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
