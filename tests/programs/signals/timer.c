/* A timer interrupts the loop all the time, and its handler runs on the thread that entered it.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

#include <signal.h>
#include <sys/time.h>

_Thread_local volatile sig_atomic_t is_main;
volatile sig_atomic_t ticked, strayed;

static void tick(int number) {
    ticked = number;
    strayed |= !is_main;
}

int main(void) {
    is_main = 1;
    signal(SIGALRM, tick);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 300}, {0, 300}}, NULL);
#pragma specloop
    for (int i = 0; i < trips; i++)
        out[i] = work(i);
    while (!ticked)
        continue;
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
    printf("%d\n", strayed);
    SHOW(out);
}
