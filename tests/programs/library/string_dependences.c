/* String functions read what recent iterations wrote through other string functions.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped and violations > 0 */
#include "support.h"

enum { TEXTS = 150 };
char texts[TEXTS][90];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        char copy[90], *target = texts[hash(i + N) % TEXTS];
        strcpy(copy, texts[hash(i) % TEXTS]);
        out[i] = work(digest(copy, strlen(copy)) + i);
        snprintf(target, sizeof copy, "%lx%.70s", out[i], copy);
    }
    SHOW(texts);
    SHOW(out);
}
