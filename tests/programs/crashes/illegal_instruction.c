/* A real trap kills the program, and loses the same buffered output.
 *
 * ENDS: SIGILL
 * SHOWS: speculated */
#include "support.h"

#include <signal.h>

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        printf("%d %lx\n", i, work(i));
        if (i == fatal) {
#ifdef __x86_64__
            __builtin_trap();
#else
            raise(SIGILL);
#endif
        }
    }
}
