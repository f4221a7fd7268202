/* longjmp leaves the loop, again and again. Later iterations leave no trace, and the last, whole
 * run is still speculated.
 *
 * SHOWS: speculative_iterations >= 200 */
#include "support.h"

#include <setjmp.h>

jmp_buf escape;
uint64_t total;
int attempt;

__attribute__((noinline)) static void fill(int stop) {
#pragma specloop
    for (int i = 0; i < trips * (stop < 0 ? 4 : 1); i++) {
        out[i % N] = work(i + attempt);
        total += out[i % N];
        if (i == stop)
            longjmp(escape, 1);
    }
}

int main(void) {
    if (setjmp(escape)) {
        SHOW(out);
        SHOW(total);
    }
    attempt++;
    fill(attempt < 9 ? 3 * attempt : -1);
    SHOW(out);
}
