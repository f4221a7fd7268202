/* Small inputs, on which the threads of the hand-parallel modes keep meeting, each checked exactly.
 * An argument sets the number of rounds, for longer runs by hand. */
#include "unit.h"

#include <specgeom.h>
#include <stdlib.h>

enum { COUNT = 2500 };

static long rounds = 12;

static void contend(specgeom_algorithm algorithm, specgeom_parallel parallel, int dim) {
    static const specgeom_distribution distributions[] = {SPECGEOM_UNIFORM, SPECGEOM_ELLIPSOID,
                                                          SPECGEOM_GRID, SPECGEOM_LINES};
    static double numbers[COUNT * 3];
    for (long round = 0; round < rounds; round++) {
        specgeom_distribution distribution = distributions[round % 4];
        size_t count = distribution == SPECGEOM_LINES && dim == 3 ? COUNT / 8 : COUNT;
        specgeom_points points = {numbers, count, dim};
        specgeom_options options = specgeom_default_options();
        options.algorithm = algorithm;
        options.parallel = parallel;
        options.threads = 2 + (int)(round % 3);
        specgeom_triangulation *mesh = NULL;
        specgeom_indices simplices = {0};
        specgeom_error error;
        if (specgeom_generate(distribution, count, dim, round, numbers, &error) ||
            specgeom_delaunay(&points, &options, &mesh, &error) ||
            specgeom_simplices(mesh, &simplices, &error) ||
            specgeom_check(&points, simplices.data, simplices.count, &error))
            fail_msg("%s, round %ld: %s", specgeom_parallel_name(parallel), round, error.message);
        specgeom_indices_free(&simplices);
        specgeom_triangulation_free(mesh);
    }
}

static void locks(void **state) {
    (void)state;
    for (int mode = SPECGEOM_CELL_LOCKS; mode <= SPECGEOM_SHARED_VERTEX_LOCKS; mode++)
        contend(SPECGEOM_BRIO, (specgeom_parallel)mode, 3);
}

static void history_dag(void **state) {
    (void)state;
    contend(SPECGEOM_DAG, SPECGEOM_BATCH, 2);
    contend(SPECGEOM_DAG, SPECGEOM_CIRCUMCIRCLE, 2);
}

int main(int argc, char **argv) {
    if (argc > 1)
        rounds = strtol(argv[1], NULL, 10);
    const struct CMUnitTest tests[] = {cmocka_unit_test(locks), cmocka_unit_test(history_dag)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
