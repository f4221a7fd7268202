/* A message of more than 2 GiB arrives in place, while a short one goes the other way. */
#include "cli/cli.h"
#include "mpi/team.h"

#include <sys/mman.h>
#include <unistd.h>

const char cli_program[] = "messages";

/* In 64-bit words. */
enum { WINDOW = 1 << 18, GIB = 1 << 27, LONG_COUNT = 2 * GIB + 12345, SHORT_COUNT = 3 };

/* The windows on both sides of each GiB, where a message may be split. */
static bool is_watched(size_t window_start) {
    return window_start % GIB == 0 || (window_start + WINDOW) % GIB == 0;
}

/* To spare memory, all windows that are not watched are the same pages. */
static uint64_t *make_buffer(size_t count) {
    const size_t window_bytes = WINDOW * sizeof(uint64_t);
    const int access = PROT_READ | PROT_WRITE;
    uint64_t *words = mmap(NULL, count * sizeof *words, access,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    int pages = memfd_create("window", 0);
    bool fine = words != MAP_FAILED && pages >= 0 && ftruncate(pages, (off_t)window_bytes) == 0;
    for (size_t start = 0; fine && start < count; start += WINDOW)
        fine = is_watched(start) ||
               mmap(words + start, window_bytes, access, MAP_SHARED | MAP_FIXED | MAP_POPULATE,
                    pages, 0) != MAP_FAILED;
    if (!fine)
        cli_fail("cannot map %zu words", count);
    return words;
}

int main(int argc, char **argv) {
    team all = team_start(&argc, &argv);
    size_t sending = all.rank == 0 ? LONG_COUNT : SHORT_COUNT;
    size_t receiving = all.rank == 0 ? SHORT_COUNT : LONG_COUNT;
    uint64_t *out = make_buffer(sending), *in = make_buffer(receiving);
    for (size_t start = 0; start < sending; start += WINDOW)
        for (size_t i = start; is_watched(start) && i < start + WINDOW && i < sending; i++)
            out[i] = i + 1;

    int other = 1 - all.rank;
    team_transfer(all, other, out, sending * sizeof *out, other, in, receiving * sizeof *in);
    for (size_t start = 0; start < receiving; start += WINDOW)
        for (size_t i = start; is_watched(start) && i < start + WINDOW && i < receiving; i++)
            if (in[i] != i + 1)
                cli_fail("word %zu is wrong on rank %d", i, all.rank);
    if (team_bytes_sent() != sending * sizeof *out)
        cli_fail("rank %d miscounts its bytes", all.rank);
    team_finish();
    return 0;
}
