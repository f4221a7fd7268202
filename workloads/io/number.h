/* Exact conversions between decimal text and numbers, whatever the locale. */
#ifndef IO_NUMBER_H
#define IO_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* The room that the formatters may use. */
enum { IO_NUMBER_SIZE = 48 };

/* Stores the double nearest to the text, or an infinity on overflow. False unless all of the text
 * is one decimal number; its exponent may be written with Fortran's D. */
bool io_parse_double(const char *text, const char *end, double *value);

/* False unless the text is 1 to 18 digits. */
bool io_parse_count(const char *text, const char *end, uint64_t *value);

/* Both return the end of what they wrote, which is not terminated. A finite double gets as few
 * digits as read back to it. */
char *io_format_integer(char *out, int64_t value);
char *io_format_double(char *out, double value);

static inline bool io_is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* The powers of five that fit in 63 bits. Within their range both conversions need only 128-bit
 * integers, and are several times faster than the C library's. */
enum { IO_MAX_POWER_OF_FIVE = 27 };
extern const uint64_t io_powers_of_five[IO_MAX_POWER_OF_FIVE + 1];

#endif
