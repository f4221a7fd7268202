#include "cli.h"

#include <stdlib.h>

/* Rows of k neighbours as (query, point) pairs, like those of range queries. */
static specgeom_indices as_pairs(const specgeom_indices *nearest) {
    size_t count = nearest->count * nearest->width;
    specgeom_indices pairs = {cli_allocate(count, 2 * sizeof(int32_t)), count, 2};
    for (size_t i = 0; i < count; i++) {
        pairs.data[2 * i] = (int32_t)(i / nearest->width);
        pairs.data[2 * i + 1] = nearest->data[i];
    }
    return pairs;
}

static void run(char *const *operands) {
    const char *boxes = cli_value("queries"), *near = cli_value("nearest");
    int k = (int)cli_integer("k", 1, INT32_MAX, 1);
    if (boxes && near)
        cli_usage_error("give either --queries or --nearest");
    if (cli_value("k") && !near)
        cli_usage_error("--k needs --nearest");
    const char *path = boxes ? boxes : near;
    if (cli_value("query-columns") && !path)
        cli_usage_error("--query-columns needs --queries or --nearest");
    cli_add_input(path);
    specgeom_options options = cli_library_options();
    cli_output output = cli_open("output", CLI_ARRAYS);
    io_table table = cli_read(operands[0], IO_POINTS), queries = {0};
    if (path)
        queries = cli_read_queries(path, boxes ? IO_BOXES : IO_POINTS);
    int dim = boxes ? queries.columns / 2 : queries.columns;
    if (path && dim != table.columns)
        cli_fail("the queries of %s are %dD, but the points of %s are %dD; --dim uses only the "
                 "first axes",
                 io_display_name(path), dim, io_display_name(operands[0]), table.columns);

    specgeom_points points = cli_points(&table), centres = cli_points(&queries);
    specgeom_boxes ranges = cli_boxes_of(&queries);
    specgeom_kdtree *tree;
    specgeom_indices found = {NULL, 0, 2};
    specgeom_error error;
    cli_enter(CLI_COMPUTING);
    cli_require(specgeom_kdtree_build(&points, &options, &tree, &error), &error, operands[0]);
    if (boxes)
        cli_require(specgeom_kdtree_range(tree, &ranges, &options, &found, &error), &error, path);
    if (near)
        cli_require(specgeom_kdtree_nearest(tree, &centres, k, &options, &found, &error), &error,
                    operands[0]);
    specgeom_indices pairs = near ? as_pairs(&found) : found;

    cli_write_indices(&output, &pairs, "query,point");
    cli_stat_run(&options, points.count, points.dim, pairs.count);
    cli_stat("depth", (uint64_t)specgeom_kdtree_depth(tree));
    cli_stat("largest_leaf", specgeom_kdtree_largest_leaf(tree));
    if (!path)
        cli_note("built a tree of depth %d on %zu points; --queries or --nearest searches it",
                 specgeom_kdtree_depth(tree), points.count);
    if (near)
        free(pairs.data);
    specgeom_indices_free(&found);
    specgeom_kdtree_free(tree);
    io_table_free(&table);
    io_table_free(&queries);
}

const cli_command cli_kdtree = {
    .name = "kdtree",
    .synopsis = "FILE [--queries BOXES | --nearest POINTS [-k K]] [-o OUT]",
    .summary = "find the points in boxes, or the nearest ones",
    .details =
        "Builds a kd-tree of the points, and writes 'query point' pairs of row numbers from 0,\n"
        "in the order of the queries. --dim and --decimal apply to both files.\n"
        "--parallel tasks is the hand-parallel mode.",
    .examples = "  specgeom kdtree points.npy --queries boxes.npy -o pairs.npy\n"
                "  specgeom kdtree stations.csv --nearest towns.csv -k 3\n",
    .options =
        (const cli_option[]){
            {"output", 'o', "OUT", ".txt, .csv or .npy"},
            {"queries", 0, "BOXES", "closed boxes: rows of all lows, then all highs"},
            {"nearest", 0, "POINTS", "points whose nearest neighbours to find"},
            {"k", 'k', "K", "neighbours of each, nearest first (1)"},
            {"query-columns", 0, "LIST", "what --columns is to FILE, for the queries"},
            {0}},
    .groups = CLI_READS | CLI_COMPUTES,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
