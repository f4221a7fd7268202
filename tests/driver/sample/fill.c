#include "sample.h"

uint64_t fill(uint64_t *cells, long count, long rounds) {
    uint64_t sum = 0;
#pragma specloop
    for (long i = 0; i < count; i++) {
        uint64_t value = mix(i, rounds);
        cells[i % 1024] = value;
        sum += value;
    }
    return sum;
}
