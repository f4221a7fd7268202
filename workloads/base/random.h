/* Reproducible pseudo-random numbers (SplitMix64). */
#ifndef SPECGEOM_BASE_RANDOM_H
#define SPECGEOM_BASE_RANDOM_H

#include <stdint.h>

static inline uint64_t sg_hash(uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

static inline uint64_t sg_random(uint64_t *state) {
    return sg_hash(*state += 0x9e3779b97f4a7c15);
}

/* In [0, 1). */
static inline double sg_random_unit(uint64_t *state) {
    return (double)(sg_random(state) >> 11) * 0x1p-53;
}

/* In [0, bound). */
static inline uint32_t sg_random_below(uint64_t *state, uint32_t bound) {
    return (uint32_t)((sg_random(state) >> 32) * bound >> 32);
}

#endif
