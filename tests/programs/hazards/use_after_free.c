/* Later chunks are still reading a block, large enough to be unmapped, when an iteration
 * replaces and frees it.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped and squashes > 0 */
#include "support.h"

enum { WORDS = 5 << 20 };
uint64_t *table;

int main(void) {
    table = calloc(WORDS, sizeof *table);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t *seen = table;
        out[i] = hash(seen[work(i) % 512] + i);
        if (i % 50 == 25) {
            table = calloc(WORDS, sizeof *table);
            for (int k = 0; k < 512; k++)
                table[k] = out[i] + k;
            free(seen);
        }
    }
    SHOW(out);
    free(table);
}
