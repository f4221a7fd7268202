/* Shuffles a small table under the control of its own contents: each step needs the last. */
#include "../../examples/example.h"

enum { CELLS = 64 };

int main(int argc, char **argv) {
    int steps = size_argument(argc, argv, 16000000);
    uint64_t *cells = allocate(CELLS, sizeof *cells);

#pragma specloop
    for (int i = 0; i < steps; i++) {
        uint64_t state = cells[i % CELLS] + i;
        for (int k = 0; k < 16; k++)
            cells[random_below(&state, CELLS)] ^= state;
    }

    for (int i = 0; i < CELLS; i++)
        printf("%llx\n", (unsigned long long)cells[i]);
    free(cells);
}
