#include "cli.h"

#include <stdio.h>
#include <stdlib.h>

static int32_t *to_indices(const char *path, const io_table *simplices, size_t points) {
    size_t width = (size_t)simplices->columns;
    int32_t *indices = cli_allocate(simplices->rows, width * sizeof *indices);
    for (size_t i = 0; i < simplices->rows * width; i++) {
        double index = simplices->values[i];
        if (index < 0 || index >= (double)points)
            cli_fail("%s: simplex %zu has the index %.0f, out of the points' range of 0 to %zu%s",
                     path, i / width, index, points - 1,
                     index == (double)points ? "; do the indices count from 1?" : "");
        indices[i] = (int32_t)index;
    }
    return indices;
}

static void run(char *const *operands) {
    specgeom_options options = cli_library_options();
    io_table table = cli_read(operands[0], IO_POINTS);
    io_table simplices = cli_read(operands[1], IO_INDICES);
    const char *name = io_display_name(operands[1]);
    if (simplices.columns != table.columns + 1)
        cli_fail("%s: a simplex of %dD points has %d indices, but these rows have %d%s", name,
                 table.columns, table.columns + 1, simplices.columns,
                 simplices.columns >= 3 ? "; give the --dim that they were made with" : "");
    size_t count = simplices.rows;
    int32_t *indices = to_indices(name, &simplices, table.rows);
    io_table_free(&simplices);

    specgeom_points points = cli_points(&table);
    specgeom_error error;
    cli_enter(CLI_COMPUTING);
    specgeom_status status = specgeom_check(&points, indices, count, &error);
    cli_enter(CLI_IDLE);
    free(indices);
    if (status == SPECGEOM_CHECK_FAILED)
        cli_fail("%s is not a Delaunay triangulation of %s: %s", name, io_display_name(operands[0]),
                 error.message);
    cli_require(status, &error, operands[0]);

    cli_stop_progress();
    const char *stats = cli_value("stats");
    if (!stats || stats[0] != '-' || stats[1] != '\0')
        (void)printf("ok: %zu simplices are a Delaunay triangulation of %zu points in %dD\n", count,
                     points.count, points.dim);
    options.parallel = SPECGEOM_NONE;
    cli_stat_run(&options, points.count, points.dim, count);
    io_table_free(&table);
}

const cli_command cli_check = {
    .name = "check",
    .synopsis = "FILE SIMPLICES",
    .summary = "decide exactly whether simplices are a Delaunay triangulation",
    .details =
        "Checks that the SIMPLICES (.txt, .csv, .npy, .json or .ele) are positively oriented,\n"
        "meet face to face, cover the convex hull of the points in FILE once, use every\n"
        "distinct point, and have empty circumspheres. Exits 1 and names a fault if not.",
    .examples = "  specgeom check points.npy tetrahedra.npy\n"
                "  specgeom delaunay scan.las --dim 2 | specgeom check scan.las - --dim 2\n",
    .groups = CLI_READS | CLI_COMPUTES,
    .least_operands = 2,
    .most_operands = 2,
    .run = run};
