/* The types that generated programs use. None has padding, so digests of them are defined. */
#ifndef PRELUDE_H
#define PRELUDE_H

#include "../common/values.h"

#include <math.h>

typedef uint64_t Word;
typedef Word Callee(Word, Word, Word *);

typedef uint16_t __attribute__((may_alias, aligned(1))) Loose2;
typedef uint32_t __attribute__((may_alias, aligned(1))) Loose4;
typedef uint64_t __attribute__((may_alias, aligned(1))) Loose8;
typedef unsigned __int128 __attribute__((may_alias, aligned(1))) Loose16;

typedef struct {
    uint64_t big;
    uint32_t pair[2];
    int32_t medium;
    int16_t small;
    uint8_t tiny[2];
} Record;

typedef struct __attribute__((packed)) {
    unsigned low : 3;
    int middle : 14;
    uint64_t high : 39;
    uint32_t odd;
} Bits;

typedef union {
    uint64_t whole;
    uint32_t halves[2];
    uint16_t quarters[4];
    uint8_t bytes[8];
} Pun;

typedef struct Link {
    struct Link *next;
    Word key;
} Link;

static inline Word bits_of(double x) {
    Word bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

/* A long double has padding, so it is compared in two pieces. */
static inline Word bits_of_extended(long double x) {
    return bits_of((double)x) + 3 * bits_of((double)(x - (double)x));
}

/* What is not under test is out of line, or it would be most of the compile time. */
#define AROUND static __attribute__((noinline, unused))

AROUND void scramble(void *data, size_t size, Word seed) {
    for (size_t i = 0; i < size; i++)
        ((unsigned char *)data)[i] = hash(seed + i);
}

AROUND void scramble_float(float *data, size_t size, Word seed) {
    for (size_t i = 0; i < size / sizeof *data; i++)
        data[i] = (float)real(hash(seed + i));
}

AROUND void scramble_double(double *data, size_t size, Word seed) {
    for (size_t i = 0; i < size / sizeof *data; i++)
        data[i] = real(hash(seed + i));
}

AROUND void chain(Link *links, int count) {
    for (int k = 0; k < count; k++)
        links[k] = (Link){k + 1 < count ? &links[k + 1] : NULL, k};
}

AROUND void show(const char *name, const void *data, size_t size) {
    printf("%s %lx\n", name, digest(data, size));
}

AROUND void show_and_free(Word **slots, int count) {
    for (int k = 0; k < count; k++) {
        show("slot", slots[k], slots[k] ? *slots[k] * sizeof(Word) : 0);
        free(slots[k]);
    }
}

#endif
