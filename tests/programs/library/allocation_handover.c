/* Blocks from before the loop are resized and freed in it; blocks from the loop are read by
 * later iterations, and resized and freed after it.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

char *texts[N];

static char *resized(char *text, size_t size) {
    char *moved = realloc(text, size);
    if (!moved)
        abort();
    return moved;
}

int main(void) {
    for (int i = 0; i < N; i++)
        texts[i] = strdup("before");
#pragma specloop
    for (int i = 0; i < trips; i++) {
        const char *other = texts[hash(i) % N];
        uint64_t value = out[i] = work(digest(other, strlen(other)) + i);
        if (value % 3 == 0) {
            texts[i] = resized(texts[i], 8 + value % 5000);
        } else {
            free(texts[i]);
            texts[i] = value % 3 == 1 ? calloc(1, 10000) : strdup("in the loop");
        }
        texts[i][0] = (char)('a' + value % 26);
    }
    for (int i = 0; i < N; i++) {
        texts[i] = resized(texts[i], 20000);
        puts(texts[i]);
        free(texts[i]);
    }
    SHOW(out);
}
