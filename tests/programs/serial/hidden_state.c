/* rand and strtok keep state of their own, and strtok writes into the caller's string.
 *
 * ALWAYS: parallel and serializations > 0 */
#include "support.h"

char text[4 * N + 1];

int main(void) {
    for (int i = 0; i < N; i++)
        snprintf(text + 4 * i, 5, "%03d,", i);
    srand(7);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(text[i] + i);
        if (i % 3 == 0)
            value += strtok(i ? NULL : text, ",")[2];
        out[i] = value % 2 ? value + rand() : value;
    }
    printf("%d\n", rand());
    SHOW(text);
    SHOW(out);
}
