#include "number.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const uint64_t io_powers_of_five[IO_MAX_POWER_OF_FIVE + 1] = {1U,
                                                              5U,
                                                              25U,
                                                              125U,
                                                              625U,
                                                              3125U,
                                                              15625U,
                                                              78125U,
                                                              390625U,
                                                              1953125U,
                                                              9765625U,
                                                              48828125U,
                                                              244140625U,
                                                              1220703125U,
                                                              6103515625U,
                                                              30517578125U,
                                                              152587890625U,
                                                              762939453125U,
                                                              3814697265625U,
                                                              19073486328125U,
                                                              95367431640625U,
                                                              476837158203125U,
                                                              2384185791015625U,
                                                              11920928955078125U,
                                                              59604644775390625U,
                                                              298023223876953125U,
                                                              1490116119384765625U,
                                                              7450580596923828125U};

enum {
    WORD_DIGITS = 19,     /* fit in 64 bits */
    DECISIVE_DIGITS = 800 /* no midpoint between two doubles has more */
};

static double power_of_two(int exponent) {
    uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* digits * 10^exponent, for digits > 0. The integer that is converted has more than 54 bits or is
 * exact, and its lowest bit records a remainder, so the one rounding is the right one. */
static double scale(uint64_t digits, int exponent) {
    if (exponent >= 0)
        return (double)((unsigned __int128)digits * io_powers_of_five[exponent]) *
               power_of_two(exponent);
    uint64_t divisor = io_powers_of_five[-exponent];
    int shift = 62 + __builtin_clzll(digits) - __builtin_clzll(divisor);
    unsigned __int128 dividend = (unsigned __int128)digits << shift;
    uint64_t quotient = (uint64_t)(dividend / divisor);
    quotient |= (unsigned __int128)quotient * divisor != dividend;
    return (double)(int64_t)quotient * power_of_two(exponent - shift);
}

/* Brackets digits * 10^exponent in extended precision, which nearly always settles the double. The
 * margin covers the digits cut off after the 19th (2^-59.7) and 15 roundings (2^-64 each). */
static bool scale_roughly(const char *digits, size_t count, int64_t exponent, double *value) {
    size_t kept = count < WORD_DIGITS ? count : WORD_DIGITS;
    exponent += (int64_t)(count - kept);
    if (LDBL_MANT_DIG < 64 || LDBL_MAX_10_EXP < 400 || llabs(exponent) > 350)
        return false;
    uint64_t leading = 0;
    for (size_t i = 0; i < kept; i++)
        leading = leading * 10 + (uint64_t)(digits[i] - '0');
    long double power = 1;
    for (int left = (int)llabs(exponent), step; left > 0; left -= step) {
        step = left < IO_MAX_POWER_OF_FIVE ? left : IO_MAX_POWER_OF_FIVE;
        power *= (long double)io_powers_of_five[step] * power_of_two(step);
    }
    long double rough = exponent < 0 ? leading / power : leading * power;
    *value = (double)(rough * (1 - 0x1p-58L));
    return *value == (double)(rough * (1 + 0x1p-58L));
}

/* The same for any digits, which may have a point among them. strtod gets them without it, so the
 * locale does not matter. */
static double scale_slowly(const char *digit, const char *end, int64_t exponent) {
    char text[DECISIVE_DIGITS + 32];
    size_t size = 0;
    bool dropped = false;
    for (; digit < end; digit++) {
        if (*digit == '.' || (*digit == '0' && size == 0))
            continue;
        if (size < DECISIVE_DIGITS) {
            text[size++] = *digit;
        } else {
            dropped |= *digit != '0';
            exponent++;
        }
    }
    double value;
    if (scale_roughly(text, size, exponent, &value))
        return value;
    (void)snprintf(text + size, sizeof text - size, "%ce%lld", dropped ? '1' : '0',
                   (long long)exponent - 1);
    return strtod(text, NULL);
}

/* Appends a run of digits to *digits, which wraps around if there are too many. */
static inline const char *scan_digits(const char *at, const char *end, uint64_t *digits) {
    uint64_t sum = *digits;
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    const uint64_t bytes = 0x0101010101010101;
    for (uint64_t word; end - at >= 8; at += 8) {
        memcpy(&word, at, 8);
        word ^= '0' * bytes;
        if ((word | (word + 6 * bytes)) & 0xf0 * bytes)
            break;
        word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
        word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
        sum = sum * 100000000 + (uint32_t)(word * 10000 + (word >> 32));
    }
#endif
    for (; at < end && io_is_digit(*at); at++)
        sum = sum * 10 + (uint64_t)(*at - '0');
    *digits = sum;
    return at;
}

static bool parse_exponent(const char *at, const char *end, int64_t *exponent) {
    char letter = (char)(*at++ | 0x20);
    if ((letter != 'e' && letter != 'd') || at == end)
        return false;
    bool negative = *at == '-';
    at += negative || *at == '+';
    if (at == end)
        return false;
    int64_t size = 0;
    for (; at < end; at++) {
        if (!io_is_digit(*at))
            return false;
        if (size < INT64_MAX / 100)
            size = size * 10 + (*at - '0');
    }
    *exponent += negative ? -size : size;
    return true;
}

static int64_t leading_zeros(const char *at, const char *end) {
    int64_t zeros = 0;
    for (; at < end && (*at == '0' || *at == '.'); at++)
        zeros += *at == '0';
    return zeros;
}

bool io_parse_double(const char *text, const char *end, double *value) {
    if (text == end)
        return false;
    bool negative = *text == '-';
    text += negative | (*text == '+');

    uint64_t digits = 0;
    int64_t exponent = 0;
    const char *at = scan_digits(text, end, &digits);
    int64_t count = at - text;
    if (at < end && *at == '.') {
        const char *fraction = at + 1;
        at = scan_digits(fraction, end, &digits);
        exponent = fraction - at;
        count -= exponent;
    }
    if (count == 0 || (at < end && !parse_exponent(at, end, &exponent)))
        return false;

    if (count > WORD_DIGITS)
        count -= leading_zeros(text, at);
    double size;
    if (count > WORD_DIGITS || llabs(exponent) > IO_MAX_POWER_OF_FIVE)
        size = scale_slowly(text, at, exponent);
    else
        size = digits ? scale(digits, (int)exponent) : 0;
    *value = size * (1 - 2 * negative);
    return true;
}

bool io_parse_count(const char *text, const char *end, uint64_t *value) {
    *value = 0;
    return text < end && end - text < WORD_DIGITS && scan_digits(text, end, value) == end;
}
