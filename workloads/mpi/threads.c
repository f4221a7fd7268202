#include "mpi/threads.h"

#include "cli/cli.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 256 };

/* The ranks of this machine that may run on one of the CPUs, this one included. */
static int count_sharers(team all, const cpu_set_t *cpus) {
    MPI_Comm machine;
    int ranks, sharers = 0;
    MPI_Comm_split_type(all.comm, MPI_COMM_TYPE_SHARED, all.rank, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &ranks);
    cpu_set_t *sets = cli_allocate(ranks, sizeof *sets);
    MPI_Allgather(cpus, sizeof *cpus, MPI_BYTE, sets, sizeof *cpus, MPI_BYTE, machine);
    for (int rank = 0; rank < ranks; rank++) {
        CPU_AND(&sets[rank], &sets[rank], cpus);
        sharers += CPU_COUNT(&sets[rank]) > 0;
    }
    free(sets);
    MPI_Comm_free(&machine);
    return sharers;
}

static void number_file(const char *variable, int rank) {
    const char *path = getenv(variable);
    char *numbered;
    if (rank == 0 || !path || !*path || strcmp(path, "-") == 0)
        return;
    if (asprintf(&numbered, "%s.%d", path, rank) < 0 || setenv(variable, numbered, 1) != 0)
        cli_fail("out of memory");
    free(numbered);
}

/* Left alone, ranks that share CPUs would each start a worker for all of them, and pin their
 * workers to the same ones. */
void threads_configure(team all) {
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) != 0)
        CPU_ZERO(&cpus);
    int sharers = count_sharers(all, &cpus);
    if (sharers > 1) {
        int share = CPU_COUNT(&cpus) / sharers;
        char threads[16];
        (void)snprintf(threads, sizeof threads, "%d",
                       share < 1              ? 1
                       : share < MOST_THREADS ? share
                                              : MOST_THREADS);
        (void)setenv("SPECLOOP_THREADS", threads, 0);
        (void)setenv("SPECLOOP_BIND", "none", 0);
    }
    number_file("SPECLOOP_REPORT", all.rank);
    number_file("SPECLOOP_TRACE", all.rank);
}
