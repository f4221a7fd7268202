/* What --stats says of each rank. */
#ifndef MPI_STATS_H
#define MPI_STATS_H

#include "mpi/team.h"

typedef enum phase {
    PHASE_READ,
    PHASE_CUT,
    PHASE_TRIANGULATE,
    PHASE_BORDER,
    PHASE_EXCHANGE,
    PHASE_SIEVE,
    PHASE_MERGE,
    PHASE_EXTRACT,
    PHASE_WRITE,
    PHASE_COUNT
} phase;

typedef enum tally {
    TALLY_THREADS,
    TALLY_POINTS,
    TALLY_DUPLICATES,
    TALLY_BORDER_POINTS,
    TALLY_RECEIVED_POINTS,
    TALLY_HALO_POINTS,
    TALLY_HUBS,
    TALLY_SIMPLICES,
    TALLY_BYTES_SENT,
    TALLY_PEAK_MEMORY,
    TALLY_COUNT
} tally;

/* Time counts towards this phase from now on. */
void stats_enter(phase next);

void stats_add(tally which, uint64_t amount);
uint64_t stats_tally(tally which);

/* Gives every rank's figures to rank 0's --stats. */
void stats_gather(team all);

#endif
