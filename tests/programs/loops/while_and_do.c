/* Loops whose ends are in the data.
 *
 * SHOWS: speculated */
#include "support.h"

char text[N];

int main(void) {
    memset(text, 'x', trips - 7);
    int i = 0;
#pragma specloop
    while (text[i]) {
        out[i] = work(text[i] + i);
        i++;
    }
    const char *p = text;
#pragma specloop
    do {
        out[p - text] = work(out[p - text]);
    } while (*p++);
    printf("%d %td\n", i, p - text);
    SHOW(out);
}
