/* Requests that cannot be met return null and set errno, and leave the old block alone.
 *
 * ALWAYS: parallel */
#include "support.h"

#include <errno.h>

size_t too_much = SIZE_MAX / 2;
void *results[N];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t *block = malloc(sizeof *block);
        *block = work(i);
        if (i % 30 == 0)
            results[i] = malloc(too_much);
        if (i % 30 == 10)
            results[i] = calloc(too_much + 2, 2); /* the product wraps around to 2 */
        if (i % 30 == 20 && (results[i] = realloc(block, too_much)))
            abort();
        out[i] = *block;
        free(block);
    }
    printf("%d\n", errno == ENOMEM);
    SHOW(results);
    SHOW(out);
}
