/* Small inputs, on which the threads of the hand-parallel modes keep meeting. For longer runs by
 * hand, the arguments are the number of rounds and a factor for the sizes. */
#include "jobs.h"

static size_t rounds = 1, factor = 1;

/* A sanitizer takes milliseconds to start a thread. */
#ifdef SPECGEOM_SANITIZED
enum { MANY = 12 };
#else
enum { MANY = 255 };
#endif

/* The locks take on a thread for each 100 points of the rounds before the last, which has 7 / 8. */
static const struct {
    specgeom_distribution distribution;
    size_t count, distinct;
    int threads;
} cases[] = {{SPECGEOM_UNIFORM, 6400, 6400, 8},   {SPECGEOM_ELLIPSOID, 2500, 2500, 3},
             {SPECGEOM_GRID, 2500, 2500, 3},      {SPECGEOM_UNIFORM, 2500, 600, 2},
             {SPECGEOM_LINES, 2500, 200, 3},      {SPECGEOM_CLUSTER, 1200, 1200, 1},
             {SPECGEOM_UNIFORM, 2500, 2500, MANY}};
enum { CASES = sizeof cases / sizeof *cases };

static void every_mode_gives_the_sequential_result(void **state) {
    (void)state;
    for (size_t round = 0; round < rounds * CASES; round++) {
        size_t c = round % CASES, count = cases[c].count * factor;
        uint64_t expected = 0, found;
        for (const job *what = jobs; what < jobs + JOBS; what++) {
            /* Lines have quadratically many simplices only in 3D. */
            size_t distinct = cases[c].distribution != SPECGEOM_LINES ? cases[c].distinct * factor
                              : what->dim == 2                        ? count
                                                                      : cases[c].distinct;
            input data = make_input(cases[c].distribution, count, distinct, what->dim, round);
            if (what == jobs || what->kind != what[-1].kind || what->dim != what[-1].dim)
                expected = expected_digest(*what, &data);
            assert_false(run_job(*what, &data, cases[c].threads, &found));
            if (found != expected)
                fail_msg("job %td differs in round %zu", what - jobs, round);
            free_input(&data);
        }
    }
}

int main(int argc, char **argv) {
    if (argc > 1)
        rounds = strtoul(argv[1], NULL, 10);
    if (argc > 2)
        factor = strtoul(argv[2], NULL, 10);
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_mode_gives_the_sequential_result)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
