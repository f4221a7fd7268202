/* Many inputs in one job, each compared with the library's triangulation of all its points: the
 * simplices, their orientation and their neighbours. Rows are numbered from beyond 32 bits.
 *
 * merges [ROUNDS] runs more of the random degenerate inputs. */
#include "base/random.h"
#include "divide/table.h"
#include "mpi/result.h"
#include "mpi/stats.h"
#include "mpi/threads.h"
#include "mpi/triangulate.h"

#include <stdio.h>

const char cli_program[] = "merges";

#define FIRST_ROW ((int64_t)1 << 40)
enum { MOST_POINTS = 600, DEFAULT_ROUNDS = 120 };

static char case_name[64];

static void expect(bool holds, const char *what) {
    if (!holds)
        cli_fail("%s: %s", case_name, what);
}

/* All ranks' rows, on every rank. */
static int64_t *gather_rows(team all, const result *part, result_reader *read, int width) {
    int64_t *rows = calloc(part->total, width * sizeof *rows);
    result_cursor cursor = {0};
    expect(rows != NULL, "out of memory");
    size_t count = read(part, &cursor, rows + part->first * width, SIZE_MAX);
    expect(count == part->count, "a rank gives another number of rows than it counted");
    MPI_Allreduce(MPI_IN_PLACE, rows, (int)part->total * width, MPI_INT64_T, MPI_SUM, all.comm);
    return rows;
}

/* For each simplex, its number among those expected. */
static int64_t *match_simplices(const specgeom_indices *expected, const int64_t *simplices) {
    int width = expected->width;
    struct merge_table table;
    expect(merge_table_create(&table, width, expected->count), "out of memory");
    for (size_t i = 0; i < expected->count; i++) {
        int64_t name[POINT_MAX_DIM + 1];
        for (int k = 0; k < width; k++)
            name[k] = FIRST_ROW + expected->data[i * width + k];
        merge_table_add(&table, name);
    }
    int64_t *matches = cli_allocate(expected->count, sizeof *matches);
    uint64_t *seen = calloc(expected->count / 64 + 1, sizeof *seen);
    for (size_t i = 0; i < expected->count; i++) {
        matches[i] = merge_table_find(&table, simplices + i * width);
        expect(matches[i] >= 0, "a simplex is not the library's");
        expect(border_first_visit(seen, (uint32_t)matches[i]), "a simplex comes twice");
    }
    merge_table_free(&table);
    free(seen);
    return matches;
}

static void compare(const specgeom_triangulation *whole, size_t count, const int64_t *simplices,
                    const int64_t *neighbors) {
    specgeom_indices expected, beside;
    expect(!specgeom_simplices(whole, &expected, NULL) && !specgeom_neighbors(whole, &beside, NULL),
           "out of memory");
    expect(count == expected.count, "the number of simplices is not the library's");
    int64_t *matches = match_simplices(&expected, simplices);
    int width = expected.width;
    for (size_t i = 0; i < count; i++) {
        int places[POINT_MAX_DIM + 1] = {0}, inversions = 0;
        for (int k = 0; k < width; k++) {
            while (FIRST_ROW + expected.data[matches[i] * width + places[k]] !=
                   simplices[i * width + k])
                places[k]++;
            for (int j = 0; j < k; j++)
                inversions += places[j] > places[k];
            int64_t neighbor = neighbors[i * width + k];
            expect((neighbor < 0 ? neighbor : matches[neighbor]) ==
                       beside.data[matches[i] * width + places[k]],
                   "a neighbour is wrong");
        }
        expect(inversions % 2 == 0, "a simplex is turned over");
    }
    free(matches);
    specgeom_indices_free(&expected);
    specgeom_indices_free(&beside);
}

/* Returns false, having done nothing, if the points have no triangulation. */
static bool check(team all, const double *coordinates, size_t count, int dim) {
    specgeom_options options = specgeom_default_options();
    specgeom_triangulation *whole;
    if (specgeom_delaunay(&(specgeom_points){coordinates, count, dim}, &options, &whole, NULL))
        return false;
    input source = {.path = case_name, .dim = dim, .rows = count};
    for (size_t row = all.rank; row < count; row += all.size) {
        row_point *added = points_extend(&source.points, 1);
        *added = (row_point){.row = FIRST_ROW + (int64_t)row};
        memcpy(added->at, coordinates + row * dim, dim * sizeof(double));
    }
    uint64_t duplicates_before = stats_tally(TALLY_DUPLICATES);
    view own = triangulate(all, &source, &options);
    expect(team_sum(all, stats_tally(TALLY_DUPLICATES) - duplicates_before) ==
               specgeom_duplicate_count(whole),
           "the duplicates are miscounted");
    result part = result_number(all, &own);
    result_link(all, &part);
    int64_t *simplices = gather_rows(all, &part, result_simplices, dim + 1);
    int64_t *neighbors = gather_rows(all, &part, result_neighbors, dim + 1);
    if (all.rank == 0)
        compare(whole, part.total, simplices, neighbors);
    free(simplices);
    free(neighbors);
    result_free(&part);
    view_free(&own);
    specgeom_triangulation_free(whole);
    return true;
}

static void check_distributions(team all, int dim) {
    for (specgeom_distribution kind = 0; kind < SPECGEOM_BOXES; kind++) {
        size_t count = kind == SPECGEOM_LINES && dim == 3 ? 150 : 5000;
        double *coordinates = cli_allocate(count, dim * sizeof(double));
        (void)snprintf(case_name, sizeof case_name, "%s in %dD", specgeom_distribution_name(kind),
                       dim);
        expect(!specgeom_generate(kind, count, dim, 1, coordinates, NULL) &&
                   check(all, coordinates, count, dim),
               "there is no triangulation");
        free(coordinates);
    }
}

/* Points of a small lattice, so with duplicates and ties. In most rounds nearly all lie in a few
 * planes or on a line, which leaves whole ranks and sides flat; in many, ranks have no point. */
static bool check_lattice(team all, uint64_t seed) {
    static const double scales[] = {1, 1, 0.1, 0x1p-1060, 0x1p1000};
    double coordinates[MOST_POINTS * POINT_MAX_DIM];
    uint64_t random = sg_hash(seed);
    int dim = 2 + (int)(seed % 2);
    size_t count = dim + 1 + sg_random_below(&random, seed % 3 ? MOST_POINTS - 4 : 5);
    double scale = scales[sg_random_below(&random, 5)];
    uint32_t sides[POINT_MAX_DIM], strays = sg_random_below(&random, 5);
    for (int axis = 0; axis < dim; axis++)
        sides[axis] = 1U << sg_random_below(&random, 4) * sg_random_below(&random, 3);
    bool slanted = sg_random_below(&random, 3) == 0;
    for (size_t i = 0; i < count; i++) {
        double *at = coordinates + i * dim;
        for (int axis = 0; axis < dim; axis++)
            at[axis] = scale * (i < strays ? (double)sg_random_below(&random, 40) - 8
                                           : sg_random_below(&random, sides[axis]));
        at[dim - 1] += slanted ? at[0] : 0;
    }
    (void)snprintf(case_name, sizeof case_name, "lattice %d", (int)seed);
    return check(all, coordinates, count, dim);
}

/* A ring or a sphere around a few points, which become hubs and have simplices among themselves. */
static void check_hubs(team all, int dim) {
    enum { COUNT = 8000, INNER = 12 };
    double *coordinates = cli_allocate(COUNT, dim * sizeof(double));
    (void)snprintf(case_name, sizeof case_name, "hubs in %dD", dim);
    expect(!specgeom_generate(SPECGEOM_NORMAL, COUNT, dim, 1, coordinates, NULL), "no points");
    for (size_t i = 0; i < COUNT; i++) {
        double *at = coordinates + i * dim, square = 0;
        for (int axis = 0; axis < dim; axis++)
            square += at[axis] * at[axis];
        for (int axis = 0; axis < dim; axis++)
            at[axis] = i < INNER ? 0.2 + at[axis] / sqrt(square) / 4 : at[axis] / sqrt(square);
    }
    uint64_t before = stats_tally(TALLY_HUBS);
    expect(check(all, coordinates, COUNT, dim), "there is no triangulation");
    expect(all.size == 1 || team_sum(all, stats_tally(TALLY_HUBS) - before) > 0, "no hubs");
    free(coordinates);
}

int main(int argc, char **argv) {
    team all = team_start(&argc, &argv);
    threads_configure(all);
    cli_stop_progress();
    check_distributions(all, 2);
    check_distributions(all, 3);
    check_hubs(all, 2);
    check_hubs(all, 3);
    uint64_t rounds = argc > 1 ? strtoull(argv[1], NULL, 10) : DEFAULT_ROUNDS, checked = 0;
    for (uint64_t seed = 0; seed < rounds; seed++)
        checked += check_lattice(all, seed);
    expect(checked >= rounds / 2, "most lattices had no triangulation");
    team_finish();
    return 0;
}
