#include "cli.h"

static const char *order_name(int index) {
    return index == SPECGEOM_ORDER_HILBERT ? "hilbert"
           : index == SPECGEOM_ORDER_BRIO  ? "brio"
                                           : NULL;
}

static void run(char *const *operands) {
    specgeom_order order = (specgeom_order)cli_choice("--order", cli_value("order"), order_name);
    specgeom_options options = cli_library_options();
    cli_output output = cli_open("output", CLI_ARRAYS);
    io_table table = cli_read(operands[0], IO_POINTS);

    specgeom_points points = cli_points(&table);
    specgeom_indices permutation;
    specgeom_error error;
    cli_enter(CLI_COMPUTING);
    cli_require(specgeom_sort(&points, order, &options, &permutation, &error), &error, operands[0]);

    cli_write_indices(&output, &permutation, "point");
    cli_stat_run(&options, points.count, points.dim, permutation.count);
    cli_stat_word("order", order_name((int)order));
    specgeom_indices_free(&permutation);
    io_table_free(&table);
}

const cli_command cli_sort = {
    .name = "sort",
    .synopsis = "FILE [-o OUT] [--order hilbert|brio]",
    .summary = "order points along a space-filling curve",
    .details = "Writes the points' row numbers, from 0, in spatial order.\n"
               "--parallel tasks is the hand-parallel mode.",
    .examples = "  specgeom sort points.npy -o order.npy\n"
                "  specgeom sort stations.csv --order brio\n",
    .options = (const cli_option[]){{"output", 'o', "OUT", ".txt, .csv or .npy"},
                                    {"order", 0, "ORDER",
                                     "hilbert (the default): along one Hilbert curve;\n"
                                     "brio: random rounds of growing size, each along the curve"},
                                    {0}},
    .groups = CLI_READS | CLI_COMPUTES,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
