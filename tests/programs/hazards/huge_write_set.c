/* A doomed chunk sweeps over 64 megabytes and beyond, by stores, memset and memcpy.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

enum { BYTES = 1 << 26 };
unsigned char *arena;

static uint64_t hazard(long stale, int i) {
    size_t length = 64 + (stale << 40);
    unsigned char *mine = arena + 64 * i;
    if (i / PERIOD % 3 == 0)
        for (size_t k = 0; k < length; k += 32)
            mine[k] = i;
    else if (i / PERIOD % 3 == 1)
        memset(mine, i, length);
    else
        memmove(mine, arena + BYTES / 2, length);
    return mine[32] + i;
}

int main(void) {
    arena = calloc(1, BYTES);
    run_hazard();
    printf("%lx\n", digest(arena, 1 << 17));
    free(arena);
}
