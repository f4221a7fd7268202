/* The mem* functions, with lengths that only the data knows, on shared and private memory.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

unsigned char rows[N][301];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        size_t length = value % 150, shift = (value >> 8) % 100;
        unsigned char *row = rows[i], local[150];
        for (int k = 0; k < 150; k++)
            local[k] = value + k;
        memset(row + shift, i, length);
        memcpy(row + length, local, shift);
        memmove(row + shift, row + 50, length);
        memcpy(local, row + 1, length);
        unsigned char *found = memchr(row, local[7], sizeof rows[i]);
        out[i] = (found ? found - row : -1) * 4 + (memcmp(row, local, shift) > 0) * 2 +
                 (memcmp(row + 1, local, length) == 0);
    }
    SHOW(rows);
    SHOW(out);
}
