/* Ranks that work together: their messages, and how they end. A function that takes a team is
 * called by all of its ranks, unless it names a partner.
 *
 * Rank 0 leads: it alone prints, and opens and commits files, with the functions of cli/cli.h. If
 * it exits while it leads, every rank exits with the same status. Any other exit before
 * team_finish(), such as for lack of memory, aborts the job. */
#ifndef MPI_TEAM_H
#define MPI_TEAM_H

#include "io/io.h"

#include <mpi.h>

typedef struct team {
    MPI_Comm comm;
    int rank, size;
} team;

/* Returns the team of all ranks. */
team team_start(int *argc, char ***argv);
void team_finish(void);

/* All ranks write `if (team_lead()) { ... } team_follow();`. The others wait there for rank 0. */
bool team_lead(void);
void team_follow(void);

/* Ends all ranks unless each is `fine`, with the error of the first that is not. */
void team_require(team all, bool fine, io_error *error);

/* A cut gives this many of `size` ranks to its low side. */
static inline int team_low_size(int size) {
    return size / 2;
}

/* The ranks on this one's side of the cut, for team_free(). */
team team_side(team whole);
void team_free(team *side);

/* Where part `index` begins when `count` items are dealt evenly into `parts`. */
static inline uint64_t team_share(uint64_t count, int index, int parts) {
    return count / parts * index + count % parts * index / parts;
}

uint64_t team_sum(team group, uint64_t value);
uint64_t team_sum_before(team group, uint64_t value);

/* Gives every rank all of a small block. Each has filled in its own parts, and zeroed the rest. */
void team_overlay(team group, void *block, size_t bytes);

/* Replaces what this rank has for each rank by what each has for this one. */
void team_swap_counts(team group, uint64_t *counts);

/* Sends to `to` while receiving from `from`. Either size may be 0, or beyond MPI's 2 GiB. */
void team_transfer(team group, int to, const void *out, size_t out_bytes, int from, void *in,
                   size_t in_bytes);

/* Sends the first counts[0] items to rank 0, the next counts[1] to rank 1, and so on. Returns those
 * received, for free(), with their numbers in `counts` and the sum of these in *received. */
void *team_exchange(team group, const void *items, size_t item_size, uint64_t *counts,
                    size_t *received);

/* For small blocks whose size the receiver does not know. Sending waits for the receiver, so
 * blocks never pile up. Receiving returns the size. */
void team_send_block(team group, int to, const void *block, size_t bytes);
size_t team_receive_block(team group, int from, void *block, size_t most_bytes);

/* By the three functions that send data; sums and counts are left out. */
uint64_t team_bytes_sent(void);

#endif
