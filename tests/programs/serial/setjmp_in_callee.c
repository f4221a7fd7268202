/* A callee that uses setjmp and longjmp among its own frames.
 *
 * ALWAYS: parallel */
#include "support.h"

#include <setjmp.h>

__attribute__((noinline)) static void parse(jmp_buf failure, uint64_t *cell) {
    *cell = hash(*cell);
    if (*cell % 4 == 0)
        longjmp(failure, 1);
    *cell += 1;
}

static int try_parse(uint64_t *cell) {
    jmp_buf failure;
    if (setjmp(failure))
        return 0;
    parse(failure, cell);
    return 1;
}

int main(void) {
    int parsed = 0;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(i);
        if (i % 10 == 0)
            parsed += try_parse(&out[i]);
    }
    printf("%d\n", parsed);
    SHOW(out);
}
