/* The last stage of the predicates. Every double is an integer times a power of two, so in units of
 * the lowest bit in use the determinant is one of integers. GMP would serve, but a call into it
 * stops speculation, and it aborts when memory runs out. */
#include "predicates/determinant.h"

#include <limits.h>

typedef uint64_t limb;
typedef unsigned __int128 double_limb;

/* A difference of doubles has at most 2,099 bits, and 33 limbs leave each column 13 to spare for
 * the sign and for sums. The largest layer of minors is the 35 of four rows out of seven. */
enum { SPARE_BITS = 5, MAX_WIDTH = 33, MAX_LAYER = 35 * 4 * MAX_WIDTH };

/* Sums are formed in two's complement, and then turned into sign and magnitude for multiplying. */
typedef struct number {
    limb *limbs;
    int length; /* without leading zeros */
    bool negative;
} number;

typedef struct binary {
    limb mantissa; /* odd, or 0 */
    int exponent;
    bool negative;
} binary;

static binary decompose(double value) {
    union {
        double value;
        uint64_t bits;
    } view = {value};
    int exponent = (int)(view.bits >> 52 & 0x7ff);
    limb mantissa = (view.bits & (((limb)1 << 52) - 1)) | (limb)(exponent > 0) << 52;
    int zeros = mantissa ? __builtin_ctzll(mantissa) : 0;
    return (binary){mantissa >> zeros, (exponent ? exponent : 1) + zeros, view.bits >> 63};
}

/* Adds or subtracts factor * value, modulo the sum's width. */
static void accumulate(limb *sum, int width, const limb *value, int length, limb factor,
                       bool subtract) {
    limb flip = subtract ? ~(limb)0 : 0, carry = 0; /* a - b = ~(~a + b) */
    for (int i = 0; i < width && (i < length || carry); i++) {
        double_limb total =
            (double_limb)(i < length ? value[i] : 0) * factor + (sum[i] ^ flip) + carry;
        sum[i] = (limb)total ^ flip;
        carry = (limb)(total >> 64);
    }
}

static void add_product(limb *sum, int width, number a, number b, bool subtract) {
    for (int i = 0; i < a.length; i++)
        if (a.limbs[i])
            accumulate(sum + i, width - i, b.limbs, b.length, a.limbs[i],
                       subtract ^ a.negative ^ b.negative);
}

static void add_double(limb *sum, int width, double value, int unit, bool subtract) {
    binary term = decompose(value);
    int shift = term.exponent - unit;
    if (term.mantissa)
        accumulate(sum + shift / 64, width - shift / 64, &term.mantissa, 1, (limb)1 << shift % 64,
                   subtract ^ term.negative);
}

static limb *begin_sum(limb *sum, int width) {
    for (int i = 0; i < width; i++)
        sum[i] = 0;
    return sum;
}

static number end_sum(limb *sum, int width) {
    number result = {sum, width, sum[width - 1] >> 63};
    bool carry = true;
    for (int i = 0; result.negative && i < width; i++) {
        sum[i] = ~sum[i] + carry;
        carry = carry && !sum[i];
    }
    while (result.length && !sum[result.length - 1])
        result.length--;
    return result;
}

/* Finds the exponent of the lowest bit in use, and returns the limbs that a column needs. */
static int measure(const sg_matrix *matrix, int *unit) {
    int lowest = INT_MAX, highest = 0;
    for (int row = -1; row < matrix->size; row++)
        for (int axis = 0; axis < matrix->dim; axis++) {
            binary term = decompose((row < 0 ? matrix->origin : matrix->rows[row])[axis]);
            if (!term.mantissa)
                continue;
            int end = term.exponent + 64 - __builtin_clzll(term.mantissa);
            lowest = term.exponent < lowest ? term.exponent : lowest;
            highest = end > highest ? end : highest;
        }
    *unit = lowest;
    return highest ? (highest - lowest + SPARE_BITS + 63) / 64 : 1;
}

int sg_exact_sign(const sg_matrix *matrix) {
    limb layers[2][MAX_LAYER], one = 1;
    limb differences[SG_MAX_CORNERS][MAX_WIDTH], lifted[SG_MAX_CORNERS][2 * MAX_WIDTH];
    number entries[SG_MAX_CORNERS], minors[1 << SG_MAX_CORNERS], minor = {&one, 1, false};
    int unit, width = measure(matrix, &unit);
    unsigned all = (1U << matrix->size) - 1;

    minors[0] = minor;
    for (int row = 0; row < matrix->size; row++)
        begin_sum(lifted[row], 2 * width);
    for (int column = 0; column < matrix->size; column++) {
        for (int row = 0; row < matrix->size; row++) {
            if (column == matrix->dim) {
                entries[row] = end_sum(lifted[row], 2 * width);
                continue;
            }
            limb *difference = begin_sum(differences[row], width);
            add_double(difference, width, matrix->rows[row][column], unit, false);
            add_double(difference, width, matrix->origin[column], unit, true);
            entries[row] = end_sum(difference, width);
            if (matrix->size > matrix->dim)
                add_product(lifted[row], 2 * width, entries[row], entries[row], false);
        }
        int minor_width = (column + 1 + (column == matrix->dim)) * width;
        limb *sum = layers[column % 2];
        for (unsigned set = (2U << column) - 1; set <= all; set = sg_next_subset(set)) {
            bool subtract = column % 2;
            begin_sum(sum, minor_width);
            for (unsigned rest = set; rest; rest &= rest - 1, subtract = !subtract)
                add_product(sum, minor_width, entries[__builtin_ctz(rest)],
                            minors[set ^ (rest & -rest)], subtract);
            minors[set] = minor = end_sum(sum, minor_width);
            sum += minor_width;
        }
    }
    return !minor.length ? 0 : minor.negative ? -1 : 1;
}
