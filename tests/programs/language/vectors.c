/* Vector types of up to two lines, and inner loops that the compiler may give masks and gathers.
 *
 * FLAGS: -O3 -march=native
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

typedef float Floats __attribute__((vector_size(16)));
typedef uint32_t Words __attribute__((vector_size(128), aligned(4)));

Floats floats[N];
uint32_t words[N][35], table[64];

int main(void) {
    for (int k = 0; k < 64; k++)
        table[k] = hash(k);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint32_t value = work(i);
        floats[i] = (floats[i] + (Floats){1, 2, 3, (float)i}) * (float)value;
        floats[i][value % 4] = 0.5f;
        *(Words *)&words[i][1] += *(Words *)&table[value % 32] * value;
        for (int k = 0; k < 32; k++)
            if (words[i][k] & 1)
                words[i][k] = table[words[i][k] % 64];
    }
    SHOW(floats);
    SHOW(words);
}
