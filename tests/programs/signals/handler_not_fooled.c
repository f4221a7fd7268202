/* The program's own handler hears nothing of a doomed chunk's fault, and is still in place after
 * the loop.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

#include <signal.h>

long table[1];

static void on_fault(int number) {
    _Exit(number);
}

static uint64_t hazard(long stale, int i) {
    return table[stale << 44] + i;
}

int main(void) {
    signal(SIGSEGV, on_fault);
    run_hazard();
    printf("%d\n", signal(SIGSEGV, SIG_DFL) == on_fault);
}
