/* Reproducible values for test programs to compute with, and digests to compare them by. */
#ifndef VALUES_H
#define VALUES_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline uint64_t hash(uint64_t x) {
    x = (x + 1) * 0x9e3779b97f4a7c15;
    x = (x ^ x >> 31) * 0xbf58476d1ce4e5b9;
    return x ^ x >> 29;
}

/* Values of both signs and many magnitudes, whose sum depends on the order of the additions. */
static inline double real(uint64_t bits) {
    return (double)(int32_t)bits / (double)(1ULL << (bits >> 32) % 60);
}

static inline uint64_t digest(const void *data, size_t size) {
    uint64_t sum = size;
    for (size_t i = 0; i < size; i++)
        sum = hash(sum + ((const unsigned char *)data)[i]);
    return sum;
}

/* Prints a digest of every byte of an object, and does not let its address escape. */
#define SHOW(object) printf(#object " %016lx\n", digest(&(object), sizeof(object)))

#endif
