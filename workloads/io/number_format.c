#include "number.h"

#include <endian.h>
#include <stdio.h>
#include <string.h>

enum { EIGHT_DIGITS = 100000000 };

/* The digits of value < 10^8, one a byte, the leading one lowest. Each step splits every lane in
 * two by multiplying with a reciprocal. */
static inline uint64_t spread_digits(uint32_t value) {
    uint64_t fours = value / 10000 | (uint64_t)(value % 10000) << 32;
    uint64_t high = (fours * 10486 >> 20) & 0x0000007f0000007f;
    uint64_t twos = high | (fours - high * 100) << 16;
    high = (twos * 103 >> 10) & 0x000f000f000f000f;
    return high | (twos - high * 10) << 8;
}

static inline char *put_digits(char *out, uint64_t spread, int count) {
    uint64_t text = htole64(spread | 0x3030303030303030);
    memcpy(out, &text, 8);
    return out + count;
}

static inline char *put_leading(char *out, uint32_t value) {
    uint64_t spread = spread_digits(value);
    int zeros = __builtin_ctzll(spread | 1ULL << 56) / 8;
    return put_digits(out, spread >> 8 * zeros, 8 - zeros);
}

static inline char *put_unsigned(char *out, uint64_t value) {
    if (value < EIGHT_DIGITS)
        return put_leading(out, (uint32_t)value);
    uint64_t high = value / EIGHT_DIGITS;
    if (high < EIGHT_DIGITS) {
        out = put_leading(out, (uint32_t)high);
    } else {
        out = put_leading(out, (uint32_t)(high / EIGHT_DIGITS));
        out = put_digits(out, spread_digits(high % EIGHT_DIGITS), 8);
    }
    return put_digits(out, spread_digits(value % EIGHT_DIGITS), 8);
}

char *io_format_integer(char *out, int64_t value) {
    *out = '-';
    return put_unsigned(out + (value < 0), value < 0 ? -(uint64_t)value : (uint64_t)value);
}

/* digits * 10^exponent */
typedef struct decimal {
    uint64_t digits;
    int exponent;
} decimal;

/* Scales a positive double and the midpoints to its neighbours until they have 17 or 18 whole
 * digits, which leaves a whole number between the midpoints, then drops digits while one remains.
 * False if that takes more than 128 bits. */
static bool shortest_decimal(uint64_t bits, decimal *result) {
    int binary = (int)(bits >> 52) - 1023;
    int scale = 16 - (binary * 78913 >> 18); /* 78913 / 2^18 is log10(2) */
    int shift = 54 - binary - scale;
    if (scale < 0 || scale > IO_MAX_POWER_OF_FIVE || shift < 1)
        return false;
    uint64_t fraction = bits & ((1ULL << 52) - 1);
    uint64_t five = io_powers_of_five[scale];
    unsigned __int128 exact = (unsigned __int128)((fraction | 1ULL << 52) << 2) * five;
    uint64_t below = (uint64_t)((exact - (fraction ? 2 * five : five)) >> shift);
    uint64_t top = (uint64_t)((exact + 2 * five - 1) >> shift);
    uint64_t halves = (uint64_t)(exact >> (shift - 1));
    while (top / 10 > below / 10) {
        top /= 10;
        below /= 10;
        halves /= 10;
        scale--;
    }
    uint64_t nearest = (halves + 1) / 2;
    result->digits = nearest <= below ? below + 1 : nearest > top ? top : nearest;
    result->exponent = -scale;
    return true;
}

static decimal shortest_decimal_slowly(double size) {
    decimal result = {0, 0};
    for (int precision = 14; precision <= 16; precision++) {
        char text[IO_NUMBER_SIZE];
        char *end = text + snprintf(text, sizeof text, "%.*e", precision, size);
        char *letter = strchr(text, 'e');
        uint64_t exponent;
        (void)io_parse_count(letter + 2, end, &exponent);
        result = (decimal){0, (letter[1] == '-' ? -(int)exponent : (int)exponent) - precision};
        for (const char *at = text; at < letter; at++)
            if (io_is_digit(*at))
                result.digits = result.digits * 10 + (uint64_t)(*at - '0');
        end = put_unsigned(text, result.digits);
        *end++ = 'e';
        double back;
        if (io_parse_double(text, io_format_integer(end, result.exponent), &back) && back == size)
            break;
    }
    for (; result.digits % 10 == 0; result.digits /= 10)
        result.exponent++;
    return result;
}

static char *put_decimal(char *out, decimal number) {
    char digits[IO_NUMBER_SIZE] = {0};
    int count = (int)(put_unsigned(digits, number.digits) - digits);
    int whole = count + number.exponent;
    bool scientific = whole < -4 || whole > 17;
    int point = scientific ? 1 : whole;
    if (point <= 0) {
        memset(out, '0', 8);
        out[1] = '.';
        memcpy(out + 2 - point, digits, 24);
        return out + 2 - point + count;
    }
    memcpy(out, digits, 24);
    if (point < count) {
        out[point] = '.';
        memcpy(out + point + 1, digits + point, 24);
        out += count + 1;
    } else {
        memset(out + count, '0', 24);
        out += point;
    }
    if (!scientific)
        return out;
    *out++ = 'e';
    return io_format_integer(out, whole - 1);
}

char *io_format_double(char *out, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    *out = '-';
    out += bits >> 63;
    if (value == 0) {
        *out = '0';
        return out + 1;
    }
    decimal number;
    if (!shortest_decimal(bits & INT64_MAX, &number))
        number = shortest_decimal_slowly(value < 0 ? -value : value);
    return put_decimal(out, number);
}
