/* After a loop the caller has its affinity, signal mask and alternate stack as before.
 *
 * ALWAYS: parallel */
#define _GNU_SOURCE
#include "support.h"

#include <sched.h>
#include <signal.h>

char alternate[1 << 16];

int main(void) {
    cpu_set_t before, after;
    sigset_t mask;
    stack_t stack = {.ss_sp = alternate, .ss_size = sizeof alternate};
    sched_getaffinity(0, sizeof before, &before);
    sigemptyset(&mask);
    sigaddset(&mask, SIGUSR2);
    sigprocmask(SIG_SETMASK, &mask, NULL);
    sigaltstack(&stack, NULL);
#pragma specloop
    for (int i = 0; i < trips; i++)
        out[i] = work(i);
    sched_getaffinity(0, sizeof after, &after);
    sigprocmask(SIG_SETMASK, NULL, &mask);
    sigaltstack(NULL, &stack);
    printf("%d %d %d %d\n", CPU_EQUAL(&before, &after), sigismember(&mask, SIGUSR2),
           sigismember(&mask, SIGUSR1), stack.ss_sp == alternate);
    SHOW(out);
}
