#include "cli.h"

#include <stdlib.h>

static const char *distribution_name(int index) {
    return specgeom_distribution_name((specgeom_distribution)index);
}

static void run(char *const *operands) {
    specgeom_distribution distribution =
        (specgeom_distribution)cli_choice("distribution", operands[0], distribution_name);
    if (!cli_value("count"))
        cli_usage_error("generate needs -n, the number of points");
    bool boxes = distribution == SPECGEOM_BOXES;
    int dim = (int)cli_integer("dim", 1, IO_MAX_COLUMNS / 2, 2);
    uint64_t seed = cli_integer("seed", 0, UINT64_MAX, 1);
    specgeom_options options = cli_library_options();
    io_table table = {.rows = cli_integer("count", 1, IO_MAX_ROWS, 0),
                      .columns = boxes ? 2 * dim : dim};
    cli_output output = cli_open("output", boxes ? CLI_ARRAYS : CLI_ARRAYS_OR_MESHES);
    cli_require_fit(&output, dim, 0);

    specgeom_error error;
    cli_enter(CLI_COMPUTING);
    table.values = cli_allocate(table.rows, (size_t)table.columns * sizeof(double));
    cli_require(specgeom_generate(distribution, table.rows, dim, seed, table.values, &error),
                &error, operands[0]);
    cli_write_table(&output, &table, boxes ? IO_BOXES : IO_POINTS);
    if (output.format == IO_TXT && !boxes && dim > 3)
        cli_note("plain text does not record the dimension; read it with --dim %d", dim);
    options.parallel = SPECGEOM_NONE;
    cli_stat_run(&options, table.rows, dim, table.rows);
    io_table_free(&table);
}

const cli_command cli_generate = {
    .name = "generate",
    .synopsis = "DISTRIBUTION -n N [--dim D] [--seed S] [-o FILE]",
    .summary = "make random points or boxes",
    .details = "Writes N points of a distribution: uniform, disc, normal, kuzmin, grid, cluster,\n"
               "arc, bubble, ellipsoid or lines; or N boxes, with about N/2 intersecting pairs.\n"
               "The same arguments always give the same numbers.",
    .examples = "  specgeom generate uniform -n 1000000 --dim 3 -o points.npy\n"
                "  specgeom generate kuzmin -n 500 --seed 7 | specgeom delaunay - -o kuzmin.svg\n",
    .options = (const cli_option[]){{"count", 'n', "N", "how many"},
                                    {"dim", 0, "D", "the dimension (default: 2)"},
                                    {"seed", 0, "S", "the random seed (default: 1)"},
                                    {"output", 'o', "FILE",
                                     ".txt, .csv, .npy, .node, .ply, .obj, .off, .vtk or .svg"},
                                    {0}},
    .groups = CLI_COMPUTES,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
