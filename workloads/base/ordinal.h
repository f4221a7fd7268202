/* Doubles as integers of the same order. Besides comparing quickly, they let a marked loop store
 * coordinates while the compiler pass still sees that it never writes the input's doubles. */
#ifndef SPECGEOM_BASE_ORDINAL_H
#define SPECGEOM_BASE_ORDINAL_H

#include <stdint.h>

union ordinal_bits {
    double number;
    int64_t bits;
};

/* Its own inverse. */
static inline int64_t ordinal_mirror_negative(int64_t bits) {
    return bits ^ (int64_t)((uint64_t)(bits >> 63) >> 1);
}

/* Both zeros have the same ordinal. */
static inline int64_t ordinal_of(double number) {
    return ordinal_mirror_negative((union ordinal_bits){.number = number + 0.0}.bits);
}

static inline double ordinal_value(int64_t ordinal) {
    return (union ordinal_bits){.bits = ordinal_mirror_negative(ordinal)}.number;
}

/* A coordinate with its row as the tie-break, which makes all of them distinct. */
struct ranked {
    int64_t key;
    int32_t row;
};

static inline int ranked_before(struct ranked a, struct ranked b) {
    return a.key < b.key + (a.row < b.row);
}

static inline struct ranked ranked_median_of_three(struct ranked a, struct ranked b,
                                                   struct ranked c) {
    struct ranked low = ranked_before(a, b) ? a : b, high = ranked_before(a, b) ? b : a;
    return ranked_before(c, low) ? low : ranked_before(high, c) ? high : c;
}

#endif
