/* Locals that pass from each iteration to the next and are neither counters nor reductions.
 *
 * ALWAYS: parallel */
#include "support.h"

int main(void) {
    uint64_t a = 1, b = 2, state = 3;
    double x = 0.25;
    int kept = 0;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i), next = a + b;
        a = b;
        b = next;
        state = hash(state ^ value);
        x = 3.9 * x * (1 - x);
        if (value % 3 == 0)
            out[kept++] = state + a;
    }
    printf("%lx %lx %lx %a %d\n", a, b, state, x, kept);
    SHOW(out);
}
