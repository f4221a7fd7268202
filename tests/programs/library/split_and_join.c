/* Each iteration splits a line into fields, some of them empty, and builds a string of them.
 *
 * ALWAYS: parallel and serializations == 0
 * SHOWS: speculated */
#define _GNU_SOURCE
#include "support.h"

char lines[N][64], *joined[N];

int main(void) {
    for (int i = 0; i < N; i++)
        sprintf(lines[i], "%d,,%lx;%s", i, hash(i), i % 2 ? "last" : "");
#pragma specloop
    for (int i = 0; i < trips; i++) {
        char *rest = lines[i];
        for (char *field; (field = strsep(&rest, ",;"));) {
            char *shorter = joined[i];
            out[i] += work(asprintf(&joined[i], "%s[%s]", shorter ? shorter : "", field));
            free(shorter);
        }
    }
    for (int i = 0; i < N; i++)
        out[i] += digest(joined[i], strlen(joined[i]));
    SHOW(lines);
    SHOW(out);
}
