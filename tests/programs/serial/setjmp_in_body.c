/* A loop with setjmp in its own body runs sequentially, and the compiler says why.
 *
 * WARNS: setjmp */
#include "support.h"

#include <setjmp.h>

jmp_buf recovery;

__attribute__((noinline)) static uint64_t checked(uint64_t value) {
    if (value % 10 == 0)
        longjmp(recovery, 1);
    return value;
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        if (setjmp(recovery))
            out[i] = 1;
        else
            out[i] = checked(work(i));
    }
    SHOW(out);
}
