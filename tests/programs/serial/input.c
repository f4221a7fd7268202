/* Reading a file: in every iteration of one loop, and in the condition of another.
 *
 * ALWAYS 1: parallel and serializations > 0 */
#include "support.h"

int main(void) {
    FILE *file = tmpfile();
    if (!file)
        return 1;
    for (int i = 0; i < N; i++)
        fprintf(file, "%lu\n", hash(i));
    if (fseek(file, 0, SEEK_SET))
        return 1;
    char line[32];
#pragma specloop
    for (int i = 0; i < trips / 2; i++)
        if (fscanf(file, "%lu ", &out[i]) == 1)
            out[i] = work(out[i]);
    int count = N / 2;
#pragma specloop
    while (fgets(line, sizeof line, file))
        out[count++] = work(strtoul(line, NULL, 10));
    printf("%d\n", count);
    SHOW(out);
}
