#include "mpi/team.h"

#include "cli/cli.h"

#include <stdlib.h>
#include <string.h>

enum { GO_ON = -1, TRANSFER_TAG = 1, BLOCK_TAG = 2, LARGEST_MESSAGE = 1 << 30 };

static struct {
    int rank;
    bool leading, finished;
    uint64_t bytes_sent;
} self;

/* ---- Starting and ending --------------------------------------------------------------------- */

static team team_of(MPI_Comm comm) {
    team made = {.comm = comm};
    MPI_Comm_rank(comm, &made.rank);
    MPI_Comm_size(comm, &made.size);
    return made;
}

/* Runs after the handler of cli_begin(), so unfinished files are gone before any rank ends. */
static void leave(int status, void *unused) {
    (void)unused;
    if (self.finished)
        return;
    if (!self.leading)
        MPI_Abort(MPI_COMM_WORLD, status);
    MPI_Bcast(&status, 1, MPI_INT, 0, MPI_COMM_WORLD);
    team_finish();
}

team team_start(int *argc, char ***argv) {
    /* Open MPI's other MPI-IO, OMPIO, takes a semaphore named after each file that it opens. Jobs
     * on files of the same name share it, and a killed rank can leave it locked for them all. */
    (void)setenv("OMPI_MCA_io", "^ompio", 0);
    /* Without mpirun, as for --help, there is then no daemon to start. */
    (void)setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    int provided;
    MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
    team all = team_of(MPI_COMM_WORLD);
    self.rank = all.rank;
    (void)on_exit(leave, NULL);
    return all;
}

void team_finish(void) {
    self.finished = true;
    MPI_Finalize();
}

bool team_lead(void) {
    self.leading = self.rank == 0;
    return self.leading;
}

void team_follow(void) {
    int status = GO_ON;
    self.leading = false;
    MPI_Bcast(&status, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (status == GO_ON)
        return;
    team_finish();
    exit(status);
}

void team_require(team all, bool fine, io_error *error) {
    int first = fine ? all.size : all.rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, all.comm);
    if (first == all.size)
        return;
    MPI_Bcast(error->message, sizeof error->message, MPI_CHAR, first, all.comm);
    if (team_lead())
        cli_fail("%s", error->message);
    team_follow();
}

team team_side(team whole) {
    MPI_Comm comm;
    MPI_Comm_split(whole.comm, whole.rank >= team_low_size(whole.size), whole.rank, &comm);
    return team_of(comm);
}

void team_free(team *side) {
    MPI_Comm_free(&side->comm);
}

/* ---- Messages -------------------------------------------------------------------------------- */

uint64_t team_sum(team group, uint64_t value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, MPI_SUM, group.comm);
    return value;
}

uint64_t team_sum_before(team group, uint64_t value) {
    uint64_t sum = 0;
    MPI_Scan(&value, &sum, 1, MPI_UINT64_T, MPI_SUM, group.comm);
    return sum - value;
}

void team_overlay(team group, void *block, size_t bytes) {
    MPI_Allreduce(MPI_IN_PLACE, block, (int)bytes, MPI_BYTE, MPI_BOR, group.comm);
}

void team_swap_counts(team group, uint64_t *counts) {
    size_t bytes = group.size * sizeof *counts;
    uint64_t *given = memcpy(cli_allocate(bytes, 1), counts, bytes);
    MPI_Alltoall(given, 1, MPI_UINT64_T, counts, 1, MPI_UINT64_T, group.comm);
    free(given);
}

static int message_size(size_t bytes_left) {
    return bytes_left < LARGEST_MESSAGE ? (int)bytes_left : LARGEST_MESSAGE;
}

void team_transfer(team group, int to, const void *out, size_t out_bytes, int from, void *in,
                   size_t in_bytes) {
    for (size_t sent = 0, received = 0; sent < out_bytes || received < in_bytes;) {
        int sending = message_size(out_bytes - sent), receiving = message_size(in_bytes - received);
        MPI_Sendrecv((const char *)out + sent, sending, MPI_BYTE, sending ? to : MPI_PROC_NULL,
                     TRANSFER_TAG, (char *)in + received, receiving, MPI_BYTE,
                     receiving ? from : MPI_PROC_NULL, TRANSFER_TAG, group.comm, MPI_STATUS_IGNORE);
        sent += sending;
        received += receiving;
    }
    self.bytes_sent += to == group.rank ? 0 : out_bytes;
}

/* Where each rank's items begin, in bytes, and where the last one's end. */
static size_t *offsets_of(team group, const uint64_t *counts, size_t item_size) {
    size_t *offsets = cli_allocate(group.size + 1, sizeof *offsets);
    offsets[0] = 0;
    for (int rank = 0; rank < group.size; rank++)
        offsets[rank + 1] = offsets[rank] + counts[rank] * item_size;
    return offsets;
}

void *team_exchange(team group, const void *items, size_t item_size, uint64_t *counts,
                    size_t *received) {
    size_t *out = offsets_of(group, counts, item_size);
    team_swap_counts(group, counts);
    size_t *in = offsets_of(group, counts, item_size);
    *received = in[group.size] / item_size;
    char *arrived = cli_allocate(*received, item_size);
    for (int step = 0; step < group.size; step++) {
        int to = (group.rank + step) % group.size;
        int from = (group.rank + group.size - step) % group.size;
        team_transfer(group, to, (const char *)items + out[to], out[to + 1] - out[to], from,
                      arrived + in[from], in[from + 1] - in[from]);
    }
    free(out);
    free(in);
    return arrived;
}

void team_send_block(team group, int to, const void *block, size_t bytes) {
    MPI_Ssend(block, (int)bytes, MPI_BYTE, to, BLOCK_TAG, group.comm);
    self.bytes_sent += bytes;
}

size_t team_receive_block(team group, int from, void *block, size_t most_bytes) {
    MPI_Status status;
    int bytes;
    MPI_Recv(block, (int)most_bytes, MPI_BYTE, from, BLOCK_TAG, group.comm, &status);
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    return (size_t)bytes;
}

uint64_t team_bytes_sent(void) {
    return self.bytes_sent;
}
