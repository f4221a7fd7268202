/* Inner loops read and write whole rows, forwards, backwards and with gaps, and sometimes a row
 * that a recent iteration wrote.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped and violations > 0 */
#include "support.h"

enum { ROWS = 200, COLUMNS = 77 };
uint32_t rows[ROWS][COLUMNS];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint32_t *to = rows[hash(i) % ROWS], *from = rows[hash(i + N) % ROWS], sum = i;
        int length = hash(i + 2 * N) % COLUMNS;
        for (int k = 0; k < length; k++)
            sum += from[k];
        sum = work(sum);
        for (int k = length; k > 0; k--)
            to[k] = from[k - 1] + sum;
        for (int k = 0; k < COLUMNS; k += 5)
            if ((sum >> k % 32) & 1)
                to[k] = k;
    }
    SHOW(rows);
}
