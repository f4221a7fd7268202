/* The fast conversions against the C library's exact ones. */
#include "io/number.h"

#include <inttypes.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { ROUNDS = 100000 };

static uint64_t random_bits(void) {
    static uint64_t state = 1;
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Mostly in the range of the fast paths and a little beyond, sometimes anywhere. */
static double random_double(void) {
    int exponent =
        random_bits() % 8 ? (int)(random_bits() % 140) - 110 : (int)(random_bits() % 2090) - 1120;
    return ldexp((double)(random_bits() >> 11), exponent) * (random_bits() & 1 ? -1 : 1);
}

static void expect_nearest(const char *text) {
    double value;
    if (!io_parse_double(text, text + strlen(text), &value))
        fail_msg("%s was refused", text);
    if (bits_of(value) != bits_of(strtod(text, NULL)))
        fail_msg("%s gave %a instead of %a", text, value, strtod(text, NULL));
}

static void parses_to_the_nearest_double(void **state) {
    (void)state;
    char text[1200];
    for (int i = 0; i < ROUNDS; i++) {
        (void)snprintf(text, sizeof text, i % 2 ? "%.*e" : "%.*f", i % 23, random_double());
        expect_nearest(text);
        (void)snprintf(text, sizeof text, "%" PRIu64 "e%d", random_bits() >> random_bits() % 64,
                       (int)(random_bits() % 64) - 32);
        expect_nearest(text);
    }
    const char *edges[] = {"0",
                           "-0",
                           "+1",
                           ".5",
                           "5.",
                           "000000000000000000000000001.5",
                           "4.9e-324",
                           "2.4e-324",
                           "1.7976931348623157e308",
                           "1e309",
                           "0e999",
                           "1e-99999999999999999999999",
                           "18446744073709551616",
                           "1e23"};
    for (size_t i = 0; i < sizeof edges / sizeof *edges; i++)
        expect_nearest(edges[i]);
}

static void rounds_midpoints_to_even(void **state) {
    (void)state;
    char text[1200];
    for (int i = 0; i < ROUNDS / 10; i++) {
        uint64_t odd = random_bits() >> 11 | 1ULL << 53 | 1;
        for (int nudge = -1; nudge <= 1; nudge++) {
            (void)snprintf(text, sizeof text, "%" PRIu64 "e-2", odd * 25 + (uint64_t)nudge);
            expect_nearest(text);
        }
        double value = fabs(random_double());
        long double midpoint = ((long double)value + nextafter(value, INFINITY)) / 2;
        (void)snprintf(text, sizeof text, "%.*Le", 17 + i % 9, midpoint);
        expect_nearest(text);
        (void)snprintf(text, sizeof text, "%" PRIu64 ".%0*d", odd, 1 + i % 1000, i % 2);
        expect_nearest(text);
    }
}

static void refuses_what_is_no_number(void **state) {
    (void)state;
    const char *texts[] = {"",    "-",   ".",   "e5",  "1e",  "1e+",      "1.2.3",    "0x10",
                           "nan", "inf", "1,5", "1 2", "--1", "1234567:", "1234567/", "1e5.0"};
    double value;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        if (io_parse_double(texts[i], texts[i] + strlen(texts[i]), &value))
            fail_msg("'%s' was accepted", texts[i]);
}

static const char *formatted(double value) {
    static char text[IO_NUMBER_SIZE + 1];
    *io_format_double(text, value) = '\0';
    return text;
}

static void formats_doubles_that_read_back(void **state) {
    (void)state;
    for (int i = 0; i < ROUNDS; i++) {
        double value = i < 2098 ? ldexp(1, i - 1074) : random_double();
        if (bits_of(strtod(formatted(value), NULL)) != bits_of(value))
            fail_msg("%a became %s", value, formatted(value));
    }
}

static void formats_short_decimals_as_they_were_typed(void **state) {
    (void)state;
    const char *texts[] = {"0",
                           "-0",
                           "1",
                           "0.1",
                           "-289814.15",
                           "1000000",
                           "0.00001",
                           "1e-6",
                           "1.5e-20",
                           "1e22",
                           "1e300",
                           "0.30000000000000004",
                           "9007199254740992",
                           "1.7976931348623157e308"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_string_equal(formatted(strtod(texts[i], NULL)), texts[i]);
    char text[64];
    for (int i = 0; i < ROUNDS; i++) {
        (void)snprintf(text, sizeof text, "%d.%0*d7", i, 1 + i % 8, i % 10);
        assert_string_equal(formatted(strtod(text, NULL)), text);
    }
}

static void formats_integers(void **state) {
    (void)state;
    char ours[IO_NUMBER_SIZE + 1], theirs[IO_NUMBER_SIZE];
    for (int i = 0; i < 3 * ROUNDS; i++) {
        int64_t value = i == 0      ? INT64_MIN
                        : i < 20000 ? i - 100
                                    : (int64_t)random_bits() >> random_bits() % 64;
        *io_format_integer(ours, value) = '\0';
        (void)snprintf(theirs, sizeof theirs, "%" PRId64, value);
        assert_string_equal(ours, theirs);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parses_to_the_nearest_double),
        cmocka_unit_test(rounds_midpoints_to_even),
        cmocka_unit_test(refuses_what_is_no_number),
        cmocka_unit_test(formats_doubles_that_read_back),
        cmocka_unit_test(formats_short_decimals_as_they_were_typed),
        cmocka_unit_test(formats_integers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
