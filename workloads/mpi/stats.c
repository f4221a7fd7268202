#include "mpi/stats.h"

#include "cli/cli.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct figures {
    uint64_t tallies[TALLY_COUNT];
    double seconds[PHASE_COUNT];
} figures;

static const char *const tally_names[TALLY_COUNT] = {
    "threads",     "points", "duplicates", "border_points", "received_points",
    "halo_points", "hubs",   "count",      "bytes_sent",    "peak_memory_bytes"};
static const char *const phase_names[PHASE_COUNT] = {
    "read", "cut", "triangulate", "border", "exchange", "sieve", "merge", "extract", "write"};

static figures own;
static phase present = PHASE_COUNT;
static double entered;

void stats_enter(phase next) {
    double now = MPI_Wtime();
    if (present < PHASE_COUNT)
        own.seconds[present] += now - entered;
    present = next;
    entered = now;
    cli_enter(next == PHASE_READ ? CLI_READING : next == PHASE_WRITE ? CLI_WRITING : CLI_COMPUTING);
}

void stats_add(tally which, uint64_t amount) {
    own.tallies[which] += amount;
}

uint64_t stats_tally(tally which) {
    return own.tallies[which];
}

static void print_rank(FILE *json, int rank, const figures *of) {
    (void)fprintf(json, "%s\n  {\"rank\": %d", rank ? "," : "[", rank);
    for (int i = 0; i < TALLY_COUNT; i++)
        (void)fprintf(json, ", \"%s\": %" PRIu64, tally_names[i], of->tallies[i]);
    for (int i = 0; i < PHASE_COUNT; i++)
        (void)fprintf(json, ", %s\"%s\": %.6f", i ? "" : "\"phases\": {", phase_names[i],
                      of->seconds[i]);
    (void)fputs("}}", json);
}

static void report(const figures *ranks, int count) {
    static char *text;
    size_t size;
    uint64_t peak = 0;
    FILE *json = open_memstream(&text, &size);
    for (int rank = 0; json && rank < count; rank++) {
        print_rank(json, rank, &ranks[rank]);
        if (ranks[rank].tallies[TALLY_PEAK_MEMORY] > peak)
            peak = ranks[rank].tallies[TALLY_PEAK_MEMORY];
    }
    if (!json || fputs("]", json) < 0 || fclose(json) != 0)
        cli_fail("out of memory");
    cli_stat_ranks(peak, text);
}

void stats_gather(team all) {
    stats_enter(PHASE_WRITE);
    own.tallies[TALLY_BYTES_SENT] = team_bytes_sent();
    own.tallies[TALLY_PEAK_MEMORY] = cli_peak_memory();
    figures *ranks = cli_allocate(all.rank == 0 ? all.size : 0, sizeof *ranks);
    MPI_Gather(&own, sizeof own, MPI_BYTE, ranks, sizeof own, MPI_BYTE, 0, all.comm);
    if (all.rank == 0)
        report(ranks, all.size);
    free(ranks);
}
