/* A loop of eight to fifteen cheap iterations, entered ten million times. */
#include "../../examples/example.h"

enum { LONGEST = 16 };

int main(int argc, char **argv) {
    int entries = size_argument(argc, argv, 10000000);
    uint64_t *cells = allocate(LONGEST, sizeof *cells);

    for (int entry = 0; entry < entries; entry++) {
        int length = LONGEST / 2 + entry % (LONGEST / 2);
#pragma specloop
        for (int i = 0; i < length; i++) {
            uint64_t state = cells[i] + i;
            cells[i] = random_bits(&state);
        }
    }

    for (int i = 0; i < LONGEST; i++)
        printf("%llx\n", (unsigned long long)cells[i]);
    free(cells);
}
