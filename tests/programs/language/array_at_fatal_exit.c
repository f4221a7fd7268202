/* A function that never returns reaches a variable-length array of the loop through a global.
 *
 * ENDS: exit 3
 * WARNS: variable-length array may be used on the way out */
#include "support.h"

uint64_t *current;

__attribute__((noinline)) _Noreturn static void die(void) {
    printf("giving up\n");
    for (int step = 0; step < 8; step++)
        printf("%lx\n", current[step]);
    exit(3);
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t steps[8 * one];
        current = steps;
        for (int step = 0; step < 8 * one; step++)
            steps[step] = hash(i + step);
        out[i] = work(steps[i % 8]);
        if (i == fatal)
            die();
    }
    SHOW(out);
}
