/* A handler for a signal that the loop raises sees the iterations so far. A signal that the
 * program blocks is not delivered to a worker instead.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

#include <signal.h>
#include <unistd.h>

uint64_t salt;

static void on_signal(int number) {
    salt = digest(out, sizeof out) + number; /* NOLINT(bugprone-signal-handler): synchronous */
}

int main(void) {
    signal(SIGUSR1, on_signal);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(salt + i);
        if (i % 100 == 42)
            raise(SIGUSR1);
    }
    SHOW(out);

    sigset_t blocked;
    int number;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGTERM);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    kill(getpid(), SIGTERM);
    sigwait(&blocked, &number);
    printf("%d\n", number);
}
