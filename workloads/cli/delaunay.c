#include "cli.h"

#include <stdlib.h>

typedef specgeom_status extractor(const specgeom_triangulation *triangulation,
                                  specgeom_indices *result, specgeom_error *error);

/* The results besides the simplices. */
static const struct extra {
    const char *option;
    extractor *extract;
    const char *header; /* NULL for cells on the points, which a mesh format can hold */
} extras[] = {{"neighbors", specgeom_neighbors, "n"},
              {"edges", specgeom_edges, NULL},
              {"hull", specgeom_hull, NULL},
              {"duplicates", specgeom_representatives, "first"}};
enum { EXTRAS = sizeof extras / sizeof *extras };

typedef struct job {
    const char *path;
    io_table table;
    specgeom_triangulation *triangulation;
} job;

static const char *algorithm_name(int index) {
    return specgeom_algorithm_name((specgeom_algorithm)index);
}

static void require_triangulation(const job *work, const specgeom_options *options,
                                  specgeom_status status, const specgeom_error *error) {
    int dim = work->table.columns;
    if (status == SPECGEOM_UNSUPPORTED && dim > 2 &&
        (options->algorithm == SPECGEOM_JUMP_WALK || options->algorithm == SPECGEOM_DAG))
        cli_usage_error("%s; add --dim 2 to use only x and y", error->message);
    cli_require_triangulation(status, error, work->path, work->table.rows);
}

static void triangulate(job *work, const specgeom_options *options) {
    specgeom_points points = cli_points(&work->table);
    specgeom_error error;
    if (points.dim < 2 || points.dim > SPECGEOM_MAX_DELAUNAY_DIM)
        cli_fail("%s: the points are %dD, but triangulations have 2 to %d dimensions%s",
                 io_display_name(work->path), points.dim, SPECGEOM_MAX_DELAUNAY_DIM,
                 points.dim > 2 ? "; use fewer coordinates with --dim or --columns" : "");
    cli_enter(CLI_COMPUTING);
    specgeom_status status = specgeom_delaunay(&points, options, &work->triangulation, &error);
    require_triangulation(work, options, status, &error);
}

static specgeom_indices extract(const job *work, extractor *function) {
    specgeom_indices result;
    specgeom_error error;
    cli_enter(CLI_COMPUTING);
    cli_require(function(work->triangulation, &result, &error), &error, work->path);
    return result;
}

static specgeom_indices take_simplices(job *work) {
    specgeom_indices result;
    specgeom_error error;
    cli_enter(CLI_COMPUTING);
    cli_require(specgeom_take_simplices(work->triangulation, &result, &error), &error, work->path);
    work->triangulation = NULL;
    return result;
}

/* For formats that have no tetrahedra: each triangle once, those of the hull facing outwards. */
static void write_faces(const job *work, const cli_output *output,
                        const specgeom_indices *tetrahedra) {
    static const int opposite[4][3] = {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}};
    specgeom_indices neighbors = extract(work, specgeom_neighbors), faces = {.width = 3};
    for (size_t i = 0; i < 4 * neighbors.count; i++)
        faces.count += neighbors.data[i] < (int32_t)(i / 4);
    int32_t *corner = faces.data = cli_allocate(faces.count, 3 * sizeof(int32_t));
    for (size_t i = 0; i < 4 * neighbors.count; i++)
        for (int j = 0; j < 3 && neighbors.data[i] < (int32_t)(i / 4); j++)
            *corner++ = tetrahedra->data[i / 4 * 4 + (size_t)opposite[i % 4][j]];
    specgeom_indices_free(&neighbors);
    cli_note("%s cannot hold tetrahedra, so it gets their %zu triangles; .vtk and .ele can, and "
             "--dim 2 triangulates terrain",
             output->path, faces.count);
    cli_write_cells(output, &work->table, &faces);
    free(faces.data);
}

/* Comes last, because it may use up the triangulation. */
static size_t write_simplices(job *work, const cli_output *output) {
    bool as_faces =
        work->table.columns == 3 &&
        (output->format == IO_PLY || output->format == IO_OBJ || output->format == IO_OFF);
    specgeom_indices simplices =
        as_faces ? extract(work, specgeom_simplices) : take_simplices(work);
    size_t count = simplices.count;
    if (as_faces)
        write_faces(work, output, &simplices);
    else
        cli_write_cells(output, &work->table, &simplices);
    specgeom_indices_free(&simplices);
    return count;
}

static void write_extra(const job *work, const struct extra *extra, const cli_output *output) {
    specgeom_indices result = extract(work, extra->extract);
    if (extra->header)
        cli_write_indices(output, &result, extra->header);
    else
        cli_write_cells(output, &work->table, &result);
    specgeom_indices_free(&result);
}

static void run(char *const *operands) {
    specgeom_options options = cli_library_options();
    options.algorithm =
        (specgeom_algorithm)cli_choice("--algorithm", cli_value("algorithm"), algorithm_name);
    options.anchors = cli_integer("anchors", 1, IO_MAX_ROWS, 0);
    if (options.anchors && options.algorithm != SPECGEOM_JUMP_WALK)
        cli_note("only --algorithm jump-walk has anchors; --anchors is ignored");
    cli_output output = cli_open("output", CLI_ARRAYS_OR_MESHES), outputs[EXTRAS];
    for (int i = 0; i < EXTRAS; i++)
        outputs[i] =
            cli_open(extras[i].option, extras[i].header ? CLI_ARRAYS : CLI_ARRAYS_OR_MESHES);

    job work = {operands[0], cli_read(operands[0], IO_POINTS), NULL};
    int dim = work.table.columns;
    cli_require_fit(&output, dim, dim + 1);
    for (int i = 0; i < EXTRAS; i++)
        cli_require_fit(&outputs[i], dim, extras[i].extract == specgeom_hull ? dim : 2);
    triangulate(&work, &options);
    size_t duplicates = specgeom_duplicate_count(work.triangulation);
    cli_note_duplicates(work.path, duplicates);

    for (int i = 0; i < EXTRAS; i++)
        if (outputs[i].path)
            write_extra(&work, &extras[i], &outputs[i]);
    size_t count = write_simplices(&work, &output);
    cli_enter(CLI_IDLE);
    cli_stat_run(&options, work.table.rows, dim, count);
    cli_stat_word("algorithm", algorithm_name((int)options.algorithm));
    cli_stat("duplicates", duplicates);
    specgeom_triangulation_free(work.triangulation);
    io_table_free(&work.table);
}

const cli_command cli_delaunay = {
    .name = "delaunay",
    .synopsis = "FILE [-o OUT] [OPTION]...",
    .summary = "triangulate points in 2 to 6 dimensions",
    .details = "Writes the simplices of the exact Delaunay triangulation, positively oriented, as\n"
               "row numbers from 0. Of equal points the first is used.\n"
               "Hand-parallel modes: cell-locks, vertex-locks, improved-vertex-locks and\n"
               "shared-vertex-locks (brio in 3D); batch and circumcircle (dag); tasks (divide).",
    .examples = "  specgeom delaunay airports.csv -o airports.svg\n"
                "  specgeom delaunay scan.las --dim 2 -o terrain.ply\n"
                "  specgeom delaunay points.npy -o tetrahedra.npy --neighbors neighbors.npy\n"
                "  specgeom delaunay wells.csv --columns east,north,depth -o wells.vtk\n",
    .options =
        (const cli_option[]){
            {"output", 'o', "OUT",
             ".txt, .csv, .npy, .ele (with .node), .ply, .obj, .off, .vtk, .svg"},
            {"algorithm", 0, "A", "brio (the default) or divide; in 2D also jump-walk or dag"},
            {"anchors", 0, "M", "how many anchors jump-walk scans"},
            {"neighbors", 0, "OUT", "the simplex opposite each vertex of each; -1 on the hull"},
            {"edges", 0, "OUT", "each edge once"},
            {"hull", 0, "OUT", "the facets of the convex hull"},
            {"duplicates", 0, "OUT", "for each row, the first row that has the same point"},
            {0}},
    .groups = CLI_READS | CLI_COMPUTES,
    .least_operands = 1,
    .most_operands = 1,
    .run = run};
