/* Binary numbers of any common type and byte order. */
#ifndef IO_SCALAR_H
#define IO_SCALAR_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef struct io_scalar {
    char kind; /* 'i', 'u' or 'f' */
    int size;  /* 1, 2, 4 or 8 bytes */
    bool big_endian;
} io_scalar;

static inline uint64_t io_load_bits(const void *at, int size, bool big_endian) {
    const unsigned char *bytes = at;
    uint64_t bits = 0;
    if (size == 8) {
        memcpy(&bits, at, 8);
        return big_endian == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__) ? bits
                                                                      : __builtin_bswap64(bits);
    }
    for (int i = 0; i < size; i++)
        bits = bits << 8 | bytes[big_endian ? i : size - 1 - i];
    return bits;
}

static inline double io_half_to_double(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                  : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                 : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

/* False for a 64-bit integer that no double equals. */
static inline bool io_load_scalar(const void *at, io_scalar type, double *value) {
    uint64_t bits = io_load_bits(at, type.size, type.big_endian);
    if (type.kind != 'f') {
        bool negative = type.kind == 'i' && bits >> (8 * type.size - 1);
        uint64_t size = negative ? -(bits | ~0ULL << (8 * type.size - 1)) : bits;
        *value = negative ? -(double)size : (double)size;
        return size == 0 || size >> __builtin_ctzll(size) < 1ULL << 53;
    }
    if (type.size == 8) {
        memcpy(value, &bits, sizeof *value);
    } else if (type.size == 4) {
        uint32_t word = (uint32_t)bits;
        float single;
        memcpy(&single, &word, sizeof single);
        *value = single;
    } else {
        *value = io_half_to_double(bits);
    }
    return true;
}

#endif
