/* A child that is forked after the workers have started speculates a loop of its own. Only the
 * child writes a report.
 *
 * SHOWS: overlapped and speculative_iterations > 60 */
#include "support.h"

#include <sys/wait.h>
#include <unistd.h>

__attribute__((noinline)) static void stir(int count) {
#pragma specloop
    for (int i = 0; i < count; i++)
        out[i] = work(out[i] + i);
    SHOW(out);
    fflush(stdout);
}

int main(void) {
    int status = -1;
    stir(trips / 10);
    if (fork() == 0) {
        stir(trips);
        return 0;
    }
    wait(&status);
    stir(trips / 10);
    _exit(status != 0);
}
