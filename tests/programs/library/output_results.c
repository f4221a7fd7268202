/* What output calls return and leave behind: counts, %n, the position in a file, a memory
 * stream's buffer, and failure on a full device.
 *
 * ALWAYS: parallel */
#include "support.h"

int main(void) {
    char *memory;
    size_t size;
    FILE *file = tmpfile(), *stream = open_memstream(&memory, &size),
         *full = fopen("/dev/full", "w");
    if (!file || !stream || !full || setvbuf(full, NULL, _IONBF, 0))
        return 1;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i) >> i % 60;
        int column = 0;
        out[i] = printf("%lu%n\n", value, &column);
        out[i] = out[i] * 100 + column + fwrite(&value, 2, 1 + i % 4, file);
        fprintf(stream, "%lx", value);
        if (i % 40 == 0)
            out[i] += ftell(file) + fflush(stream);
        if (i % 40 == 1)
            out[i] += size;
        if (i % 40 == 20)
            out[i] += fprintf(full, "%d", i) < 0;
    }
    fclose(stream);
    printf("%ld %d %lx\n", ftell(file), ferror(full), digest(memory, size));
    SHOW(out);
    free(memory);
}
