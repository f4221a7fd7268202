#include "cli.h"

static void run(char *const *operands) {
    cli_output output = cli_open("output", CLI_ARRAYS_OR_MESHES);
    io_table table = cli_read(operands[0], IO_POINTS);
    cli_require_fit(&output, table.columns, 0);
    cli_write_table(&output, &table, IO_POINTS);
    io_table_free(&table);
}

const cli_command cli_convert = {
    .name = "convert",
    .synopsis = "FILE [-o OUT]",
    .summary = "show the points of a file, or save them in another format",
    .details = "Writes exactly the points that the other commands read from FILE, in their order.",
    .examples = "  specgeom convert stations.csv | head\n"
                "  specgeom convert scan.las -o scan.npy\n",
    .options =
        (const cli_option[]){
            {"output", 'o', "OUT", ".txt, .csv, .npy, .node, .ply, .obj, .off, .vtk or .svg"}, {0}},
    .groups = CLI_READS,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
