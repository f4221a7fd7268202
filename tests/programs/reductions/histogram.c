/* Counts and weights in a few bins, which nearly every pair of chunks shares.
 *
 * ALWAYS: parallel
 * SHOWS: speculated */
#include "support.h"

int counts[8];

int main(void) {
    double *weights = calloc(5, sizeof *weights);
    uint8_t wrapping[2] = {0};
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        counts[value % 8]++;
        weights[value % 5] += real(value);
        wrapping[value >> 63] += 7;
    }
    SHOW(counts);
    SHOW(wrapping);
    printf("%lx\n", digest(weights, 5 * sizeof *weights));
    free(weights);
}
