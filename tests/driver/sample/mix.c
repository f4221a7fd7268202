#include "sample.h"

uint64_t mix(uint64_t seed, long rounds) {
    while (rounds--)
        seed = (seed ^ seed >> 29) * 0xbf58476d1ce4e5b9 + 1;
    return seed;
}
