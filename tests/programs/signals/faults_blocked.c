/* A doomed chunk's fault is contained even if the caller has blocked every signal.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

#include <signal.h>

long table[1];

static uint64_t hazard(long stale, int i) {
    return table[stale << 44] + i;
}

int main(void) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    run_hazard();
    sigprocmask(SIG_SETMASK, NULL, &all);
    printf("%d\n", sigismember(&all, SIGSEGV));
}
