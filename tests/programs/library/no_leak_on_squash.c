/* Hundreds of squashed chunks have each allocated a quarter of a megabyte. The heap must not
 * keep it.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes >= 100 */
#include "support.h"

#include <malloc.h>

char *blocks[N];

static size_t heap_in_use(void) {
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

__attribute__((noinline)) static void chain(int count) {
#pragma specloop
    for (int i = 1; i < count; i++) {
        blocks[i] = malloc(250000);
        out[i] = work(out[i - one]);
        blocks[i][0] = 1;
        free(blocks[i - 1]);
    }
    free(blocks[count - 1]);
}

int main(void) {
    chain(trips); /* the runtime makes its own buffers */
    size_t before = heap_in_use();
    out[0] = 1;
    chain(trips);
    printf("leaked: %s\n", heap_in_use() > before + 2000000 ? "yes" : "no");
    SHOW(out);
}
