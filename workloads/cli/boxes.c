#include "cli.h"

static void run(char *const *operands) {
    specgeom_boundary boundary = cli_value("open") ? SPECGEOM_OPEN : SPECGEOM_CLOSED;
    specgeom_options options = cli_library_options();
    cli_output output = cli_open("output", CLI_ARRAYS);
    io_table tables[2] = {cli_read(operands[0], IO_BOXES), {0}};
    if (operands[1])
        tables[1] = cli_read(operands[1], IO_BOXES);

    specgeom_boxes first = cli_boxes_of(&tables[0]), second = cli_boxes_of(&tables[1]);
    if (operands[1] && first.dim != second.dim)
        cli_fail("the boxes of %s are %dD, but those of %s are %dD; --dim uses only the first axes",
                 operands[0], first.dim, operands[1], second.dim);
    specgeom_indices pairs;
    specgeom_error error;
    cli_enter(CLI_COMPUTING);
    specgeom_status status = specgeom_intersect_boxes(&first, operands[1] ? &second : NULL,
                                                      boundary, &options, &pairs, &error);
    cli_require(status, &error, operands[status && error.index >= (int64_t)first.count]);

    cli_write_indices(&output, &pairs, "i,j");
    cli_stat_run(&options, first.count + second.count, first.dim, pairs.count);
    specgeom_indices_free(&pairs);
    io_table_free(&tables[0]);
    io_table_free(&tables[1]);
}

const cli_command cli_boxes = {
    .name = "boxes",
    .synopsis = "BOXES [BOXES] [--open] [-o OUT]",
    .summary = "find all pairs of boxes that intersect",
    .details = "A box is a row of all its lows, then all its highs. Writes each pair once, as row\n"
               "numbers from 0: with i < j for one file, or i of the first and j of the second.\n"
               "--parallel tasks is the hand-parallel mode.",
    .examples = "  specgeom generate boxes -n 1000000 --dim 3 -o boxes.npy\n"
                "  specgeom boxes boxes.npy -o pairs.npy\n"
                "  specgeom boxes parts.csv obstacles.csv --open\n",
    .options = (const cli_option[]){{"output", 'o', "OUT", ".txt, .csv or .npy"},
                                    {"open", 0, NULL,
                                     "boxes that only touch do not intersect, and a flat box\n"
                                     "intersects nothing"},
                                    {0}},
    .groups = CLI_READS | CLI_COMPUTES,
    .least_operands = 1,
    .most_operands = 2,
    .run = run};
