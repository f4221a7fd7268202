/* What the examples share: a size argument, checked allocation and reproducible random numbers. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static inline int size_argument(int argc, char **argv, int standard) {
    if (argc < 2)
        return standard;
    char *end;
    long size = strtol(argv[1], &end, 10);
    if (argc > 2 || *end || size < 1 || size > 100000000) {
        fprintf(stderr, "usage: %s [SIZE], from 1 to 100000000 (default %d)\n", argv[0], standard);
        exit(2);
    }
    return (int)size;
}

static inline void *allocate(size_t count, size_t size) {
    void *block = calloc(count, size);
    if (!block) {
        perror("calloc");
        exit(1);
    }
    return block;
}

/* SplitMix64. Any seed is a good one, so each iteration can start a stream of its own. */
static inline uint64_t random_bits(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

static inline int random_below(uint64_t *state, int bound) {
    return (int)((random_bits(state) >> 32) * (uint64_t)bound >> 32);
}

/* Uniform between 0 and 1, and never either. */
static inline double random_real(uint64_t *state) {
    return ((double)(random_bits(state) >> 12) + 0.5) * 0x1p-52;
}

#endif
