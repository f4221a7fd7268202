/* The handler of a failed assertion follows a pointer to a local of the last iteration.
 *
 * ENDS: exit 3
 * SHOWS: speculated */
#include "support.h"

#include <assert.h>
#include <signal.h>
#include <unistd.h>

enum { STEPS = 64 };

uint64_t *current;

static void report(int signal) {
    char text[32];
    (void)signal;
    int length = sprintf(text, "%lx\n", digest(current, STEPS * sizeof *current));
    _exit(write(STDOUT_FILENO, text, length) == length ? 3 : 4);
}

__attribute__((noinline)) static uint64_t perform(int i) {
    for (int step = 0; step < STEPS; step++)
        current[step] = hash(i + step);
    return work(current[i % STEPS]);
}

int main(void) {
    struct sigaction action = {.sa_handler = report};
    sigaction(SIGABRT, &action, NULL);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t steps[STEPS];
        current = steps;
        out[i] = perform(i);
        assert(i != fatal);
    }
    SHOW(out);
}
