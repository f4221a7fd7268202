/* specgeom-mpi: Delaunay triangulation of more points than one machine holds. */
#include "mpi/output.h"
#include "mpi/stats.h"
#include "mpi/threads.h"
#include "mpi/triangulate.h"

#include <errno.h>
#include <stdio.h>

const char cli_program[] = "specgeom-mpi";

static const cli_command delaunay = {
    .name = "delaunay",
    .synopsis = "FILE [-o OUT] [OPTION]...",
    .details =
        "Triangulates 2D or 3D points on the ranks that mpirun or srun started, none of which\n"
        "holds them all. The simplices are those of specgeom delaunay, in another order.\n"
        "Ranks read a .npy file in parallel; rank 0 streams any other format to them.\n"
        "--threads counts for each rank, and --parallel is speculative or none.\n"
        "Exit status: 0 done; 1 bad input; 2 bad usage.",
    .examples = "  mpirun -n 16 specgeom-mpi delaunay points.npy -o tetrahedra.npy\n"
                "  mpirun -n 4 --map-by slot:PE=8 specgeom-mpi delaunay scan.las --dim 2 \\\n"
                "      -o triangles.npy --neighbors neighbors.npy --stats stats.json\n",
    .options = (const cli_option[]){{"output", 'o', "OUT", ".npy (64-bit indices), .txt or .csv"},
                                    {"neighbors", 0, "OUT",
                                     "the simplex opposite each vertex of each; -1 on the hull"},
                                    {0}},
    .groups = CLI_READS | CLI_COMPUTES,
    .least_operands = 1,
    .most_operands = 1};

typedef struct request {
    char *const *operands;
    specgeom_options options;
    io_read_options reading;
    cli_output simplices, neighbors; /* open on rank 0 */
} request;

static _Noreturn void end_printing(void) {
    if (fflush(stdout) != 0)
        cli_fail("cannot write to standard output: %s", strerror(errno));
    exit(0);
}

static const char *command_name(int index) {
    return index == 0 ? delaunay.name : NULL;
}

static request parse(int argc, char **argv) {
    if (argc < 2)
        cli_usage_error("a command is missing: mpirun -n R %s %s %s", cli_program, delaunay.name,
                        delaunay.synopsis);
    if (!strcmp(argv[1], "--version") || !strcmp(argv[1], "-V")) {
        (void)printf("%s %s\n", cli_program, specgeom_version());
        end_printing();
    }
    request asked = {0};
    if (!cli_is_help(argv[1])) {
        (void)cli_choice("command", argv[1], command_name);
        asked.operands = cli_parse(&delaunay, argc - 1, argv + 1);
    }
    if (!asked.operands) {
        cli_print_help(&delaunay);
        end_printing();
    }
    asked.reading = cli_read_options(IO_POINTS);
    asked.options = cli_library_options();
    asked.options.progress = NULL;
    if (asked.options.parallel != SPECGEOM_SPECULATIVE && asked.options.parallel != SPECGEOM_NONE)
        cli_usage_error("--parallel must be speculative or none, not '%s'", cli_value("parallel"));
    return asked;
}

/* Rank 0 goes first, so that it alone complains. */
static request begin(team all, int argc, char **argv) {
    request asked = {0};
    if (team_lead()) {
        asked = parse(argc, argv);
        cli_begin(asked.operands);
        asked.simplices = cli_open("output", CLI_ARRAYS);
        asked.neighbors = cli_open("neighbors", CLI_ARRAYS);
    }
    team_follow();
    if (all.rank == 0)
        return asked;
    cli_stop_progress();
    return parse(argc, argv);
}

static void commit(team all, const request *asked, const input *source, uint64_t simplices) {
    uint64_t duplicates = team_sum(all, stats_tally(TALLY_DUPLICATES));
    stats_add(TALLY_THREADS, (uint64_t)specgeom_threads(&asked->options));
    stats_gather(all);
    if (team_lead()) {
        cli_note_duplicates(source->path, duplicates);
        cli_stat_run(&asked->options, source->rows, source->dim, simplices);
        cli_stat("duplicates", duplicates);
        cli_commit();
    }
    team_follow();
}

int main(int argc, char **argv) {
    team all = team_start(&argc, &argv);
    threads_configure(all);
    request asked = begin(all, argc, argv);

    stats_enter(PHASE_READ);
    input source = input_read(all, asked.operands[0], asked.reading);
    view own = triangulate(all, &source, &asked.options);
    result part = result_number(all, &own);
    output_write(all, &asked.simplices, &part, result_simplices, 'v');
    if (cli_value("neighbors")) {
        result_link(all, &part);
        output_write(all, &asked.neighbors, &part, result_neighbors, 'n');
    }
    commit(all, &asked, &source, part.total);

    result_free(&part);
    view_free(&own);
    team_finish();
    return 0;
}
