/* A doomed chunk asks for more memory than there is, at once and piece by piece.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

void *blocks[N];

static uint64_t hazard(long stale, int i) {
    if (i % 200 < 100) {
        blocks[i] = calloc(1, 16 + (stale << 45));
    } else {
        for (long left = 1 + (stale << 40); left; left--) {
            void **block = malloc(1 + (stale << 20) + sizeof *block);
            *block = blocks[i];
            blocks[i] = block;
        }
    }
    uint64_t got = blocks[i] != NULL;
    free(blocks[i]);
    return got + i;
}

int main(void) {
    run_hazard();
}
