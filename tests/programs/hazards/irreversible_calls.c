/* A doomed chunk tries to exit, abort, trap, fail an assertion, print, and advance rand.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

#include <assert.h>

static uint64_t hazard(long stale, int i) {
    int kind = stale ? i / PERIOD : -1;
    if (kind == 0)
        exit(9);
    if (kind == 1)
        abort();
    if (kind == 2)
        __builtin_trap();
    assert(kind != 3);
    if (kind == 4)
        printf("doomed %d\n", i);
    return kind == 5 ? rand() : i;
}

int main(void) {
    run_hazard();
    printf("%d\n", rand());
}
