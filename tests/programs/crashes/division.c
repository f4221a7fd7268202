/* A real division by zero kills the program.
 *
 * ENDS: SIGFPE
 * SHOWS: speculated */
#include "support.h"

#include <signal.h>

int main(void) {
    setvbuf(stdout, NULL, _IOLBF, 0);
#pragma specloop
    for (int i = 0; i < trips; i++) {
#ifndef __x86_64__
        if (i == fatal) /* other processors do not trap */
            raise(SIGFPE);
#endif
        printf("%ld\n", (long)(work(i) >> 1) / (i - fatal));
    }
}
