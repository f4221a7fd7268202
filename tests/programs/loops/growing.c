/* A work list that now and then grows while the loop runs over it, and moves when it does.
 *
 * SHOWS: overlapped and iterations > 400 */
#include "support.h"

int main(void) {
    int count = 100;
    uint64_t *list = calloc(count, sizeof *list);
#pragma specloop
    for (int i = 0; i < count; i++) {
        out[i] = work(list[i] + i);
        if (i % 50 == 49 && count + 60 <= trips) {
            uint64_t *moved = realloc(list, (count + 60) * sizeof *list);
            if (!moved)
                abort();
            list = moved;
            for (int k = 0; k < 60; k++)
                list[count++] = out[i] + k;
        }
    }
    printf("%d %lx\n", count, digest(list, count * sizeof *list));
    SHOW(out);
    free(list);
}
