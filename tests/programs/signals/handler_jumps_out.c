/* The program's own handler leaves the loop by siglongjmp after a real fault, and the loop is
 * entered again.
 *
 * SHOWS: overlapped */
#include "support.h"

#include <setjmp.h>
#include <signal.h>

sigjmp_buf recovery;
uint64_t *targets[N];
int round_number;

static void recover(int number) {
    siglongjmp(recovery, number); /* NOLINT(bugprone-signal-handler): the fault is synchronous */
}

__attribute__((noinline)) static void fill(void) {
#pragma specloop
    for (int i = 0; i < trips; i++)
        *targets[i] = work(i + round_number);
}

int main(void) {
    signal(SIGSEGV, recover);
    if (sigsetjmp(recovery, 1))
        SHOW(out);
    round_number++;
    for (int i = 0; i < N; i++)
        targets[i] = round_number < 6 && i == 5 * round_number ? NULL : &out[i];
    fill();
    SHOW(out);
}
