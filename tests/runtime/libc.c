/* The C library's replacements, against the library. Each script runs twice, once plainly and once
 * in a speculative chunk, and must leave the same results and memory. */
#include "support.h"

#include <errno.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

static SL_NOINLINE specloop_code *resolve(specloop_code *function) {
    return sl_worker ? specloop_abi_resolve(specloop_abi_context, function, 0) : function;
}
#define CALL(function) ((__typeof__(&(function)))resolve((specloop_code *)(function)))

/* Only a chunk's own view holds what a script puts in `text`, so a replacement that reads memory
 * directly gets it wrong. */
static struct data {
    _Alignas(SPECLOOP_LINE) char padding[SPECLOOP_LINE - 3], text[600], other[600], out[20000];
    char *end;
    uint64_t number, digest, speculative;
} data;

static void note(uint64_t result) {
    store(&data.digest, mix(load(&data.digest) ^ result));
}

static void note_pointer(const void *pointer) {
    note((uintptr_t)pointer);
}

static void note_sign(int order) {
    note(order < 0 ? 2 : order > 0);
}

static void put(char *shared, const char *string) {
    specloop_store(shared, string, strlen(string) + 1);
}

static void note_memory(const void *shared, size_t size) {
    for (size_t i = 0; i < size; i++) {
        unsigned char byte;
        specloop_load(&byte, (const char *)shared + i, 1);
        note(byte);
    }
}

struct script {
    void (*run)(void);
    bool waits; /* it needs to be the oldest chunk */
};

static void run_script(void *argument) {
    ((const struct script *)argument)->run();
    store(&data.speculative, is_speculative());
}

static void matches_the_library(void **state) {
    struct script *script = *state;
    static struct data expected;
    memset(&data, 0, sizeof data);
    script->run();
    expected = data;
    memset(&data, 0, sizeof data);
    assert_int_equal(run_speculatively(run_script, NULL, script).squashes, 0);
    assert_memory_equal(data.out, expected.out, sizeof data.out);
    assert_memory_equal(data.text, expected.text, sizeof data.text);
    assert_int_equal(data.digest, expected.digest);
    assert_int_equal(data.speculative, !script->waits);
}

static void search_pair(const char *a, const char *b, size_t size) {
    note(CALL(strlen)(a));
    note(CALL(strnlen)(a, size));
    note_sign(CALL(memcmp)(a, b, size));
    note_sign(CALL(strcmp)(a, b));
    note_sign(CALL(strncmp)(a, b, size));
    note_sign(CALL(strcasecmp)(a, b));
    note_sign(CALL(strncasecmp)(a, b, size));
    note_pointer(CALL(memmem)(a, 12, b, size));
    note_pointer(CALL(strstr)(a, b));
    note(CALL(strspn)(a, b));
    note(CALL(strcspn)(a, b));
    note_pointer(CALL(strpbrk)(a, b));
    static const char sought[] = "b\xe9";
    for (const char *c = sought; c < sought + sizeof sought; c++) {
        note_pointer(CALL(memchr)(a, *c, size));
        note_pointer(CALL(memrchr)(a, *c, size));
        note_pointer(CALL(strchr)(a, *c));
        note_pointer(CALL(strchrnul)(a, *c));
        note_pointer(CALL(strrchr)(a, *c));
    }
}

static void copy_pair(const char *a, const char *b, size_t size) {
    char *out = data.out;
    note_pointer(CALL(memset)(out, '.', 60));
    note_pointer(CALL(strcpy)(out, a));
    note_pointer(CALL(strcat)(out, b));
    note_pointer(CALL(strncat)(out, a, size));
    note_pointer(CALL(stpcpy)(out + 30, b));
    note_pointer(CALL(strncpy)(out + 40, a, size));
    note_pointer(CALL(stpncpy)(out + 50, b, size));
    note_pointer(CALL(mempcpy)(out + 55, a, size));
    char *rest = out;
    for (char *token; (token = CALL(strtok_r)(rest, b, &data.end)); rest = NULL)
        note_pointer(token);
    note_memory(out, 60);
}

static void strings(void) {
    static const char *const words[] = {"", "a", "b", "ab", "AB", "abab", "aab,b", "\xe9z", "ba"};
    for (size_t i = 0; i < SL_COUNT(words) * SL_COUNT(words); i++) {
        put(data.text, words[i / SL_COUNT(words)]);
        put(data.other, words[i % SL_COUNT(words)]);
        for (size_t size = 0; size < 5; size++) {
            search_pair(data.text, data.other, size);
            copy_pair(data.text, data.other, size);
        }
    }
}

static void overlapping_moves(void) {
    for (uint64_t i = 0; i < 1000; i++)
        specloop_store(data.out + 8 * i, &(uint64_t){mix(i)}, 8);
    note_pointer(CALL(memmove)(data.out + 5, data.out, 5000));
    note_pointer(CALL(memmove)(data.out + 100, data.out + 163, 5000));
    note_pointer(CALL(memcpy)(data.out + 9000, data.out + 1, 3000));
}

#define NOTE_NUMBER(type, size, call)                                                              \
    do {                                                                                           \
        specloop_store((void *)&data.end, (const void *)&(char *){NULL}, sizeof data.end);         \
        sl_set_errno(0);                                                                           \
        type value = (call);                                                                       \
        note((uint64_t)sl_errno());                                                                \
        note_memory(&value, size);                                                                 \
        note_memory((const void *)&data.end, sizeof data.end);                                     \
    } while (0)

static void numbers(void) {
#ifdef SL_SANITIZED
    static const int bases[] = {0, 10, 16, 36}; /* their strtol sets the end after a bad base */
#else
    static const int bases[] = {0, 10, 16, 36, 1, 37};
#endif
    static const char *const numerals[] = {
        "",       "  -12x",   "0x1fp3,4",  "1e400",
        "1,2,3",  "nan(a_1)", "-infinity", "99999999999999999999",
        "+ 1",    "0x",       ".5e-",      "017 8",
        "\t\n4.", "z"};
    for (size_t i = 0; i < SL_COUNT(numerals); i++) {
        put(data.text, numerals[i]);
        for (size_t b = 0; b < SL_COUNT(bases); b++) {
            int base = bases[b];
            NOTE_NUMBER(long, 8, CALL(strtol)(data.text, &data.end, base));
            NOTE_NUMBER(unsigned long, 8, CALL(strtoul)(data.text, &data.end, base));
        }
        NOTE_NUMBER(float, 4, CALL(strtof)(data.text, &data.end));
        NOTE_NUMBER(double, 8, CALL(strtod)(data.text, &data.end));
        NOTE_NUMBER(long double, 10, CALL(strtold)(data.text, &data.end));
        NOTE_NUMBER(double, 8, CALL(atof)(data.text));
    }
}

static void long_numeral(void) {
    CALL(memset)(data.text, '0', 400);
    put(data.text + 400, "17");
    NOTE_NUMBER(long, 8, CALL(strtol)(data.text, &data.end, 10));
}

#define FORMAT(...)                                                                                \
    do {                                                                                           \
        note((uint64_t)CALL(snprintf)(data.out, __VA_ARGS__));                                     \
        note_memory(data.out, 200);                                                                \
    } while (0)

static void formats(void) {
    put(data.text, "shared text");
    put(data.other, "%s|%-15.6s|%.*s|%*s|%%");
    FORMAT(200, data.other, data.text, data.text, -1, data.text, -14, data.text);
    FORMAT(200, "%d %+5i %-#8x| %hhd %hu %05ld %llu %zu %jd %td %c%c", -1, 2, 255, 300, 70000, -7L,
           ~0ULL, (size_t)8, INTMAX_MIN, (ptrdiff_t)-9, 'c', 0);
    FORMAT(200, "%f %.0e %#g %a %Lf %10.3lf %0*.*f %p %p %.0d", 0.5, 15.0, 1e-5, 0.1, 1.25L, -2.0,
           9, 2, 3.14159, (void *)&data, NULL, 0);
    for (size_t room = 0; room < 14; room++)
        FORMAT(room, "%s!", data.text);
}

static void unusual_formats(void) {
    static int count;
    put(data.other, "%2$s %1$d%3$n");
    FORMAT(200, data.other, 1, "two", &count);
    note((uint64_t)count);
}

static void long_format(void) {
    note((uint64_t)CALL(sprintf)(data.out, "%19000d", 5));
}

static int by_first_byte(const void *a, const void *b) {
    char x, y;
    specloop_load(&x, a, 1);
    specloop_load(&y, b, 1);
    return x - y;
}

static void sorting(void) {
    for (size_t size = 3; size < 50; size += 37)
        for (size_t count = 0; count < 100; count += count / 2 + 1) {
            for (size_t i = 0; i < count * size; i++)
                specloop_store(data.out + i, &(char){(char)(mix(i) % 11)}, 1);
            CALL(qsort)(data.out, count, size, by_first_byte);
            note_memory(data.out, count * size);
            for (char key = 0; key < 12; key++)
                note_pointer(CALL(bsearch)(&key, data.out, count, size, by_first_byte));
        }
    static const char constant[] = "x";
    CALL(qsort)((void *)constant, 1, 1, by_first_byte);
}

static void allocation(void) {
    put(data.text, "to be copied");
    char *block = CALL(strdup)(data.text);
    for (size_t size = 20; size < 100000; size *= 3) {
        block = CALL(realloc)(block, size);
        CALL(memset)(block + size / 2, (int)size, size / 2);
        char *zeroed = CALL(calloc)(size, 1), *aligned = CALL(aligned_alloc)(256, size / 256 * 256);
        note_memory(block, 10);
        note_memory(block + size - 10, 9);
        note_memory(zeroed, sl_min(size, 200));
        note((uintptr_t)aligned % 256);
        CALL(free)(zeroed);
        CALL(free)(aligned);
    }
    CALL(free)(block);
    block = CALL(strndup)(data.text, 5);
    note_memory(block, 6);
    CALL(free)(block);
}

/* A new block shares a line that the chunk has copied already. The allocator changes the block's
 * bytes as it hands it out, and realloc reads them although the chunk never wrote them. */
static void partly_filled_neighbours(void) {
    char *volatile blocks[7];
    for (size_t i = 0; i < SL_COUNT(blocks); i++)
        blocks[i] = malloc(24);
    for (size_t i = 0; i < SL_COUNT(blocks); i++)
        free(blocks[i]);
    for (size_t i = 0; i < SL_COUNT(blocks); i++) {
        blocks[i] = CALL(malloc)(24);
        put(blocks[i], "x");
    }
    for (size_t i = 0; i < SL_COUNT(blocks); i++) {
        blocks[i] = CALL(realloc)(blocks[i], 100);
        note_memory(blocks[i], 2);
        CALL(free)(blocks[i]);
    }
}

struct churn {
    uint64_t round;
    void *kept;
};

static void allocate_and_free(void *argument) {
    struct churn *churn = argument;
    void *block;
    specloop_load((void *)&block, (const void *)&churn->kept, sizeof block);
    CALL(free)(block);
    block = CALL(malloc)(100000 + load(&churn->round));
    specloop_store((void *)&churn->kept, (const void *)&block, sizeof block);
}

static void next_round(void *argument) {
    ((struct churn *)argument)->round++;
}

/* Under AddressSanitizer its own checks for leaks and double frees stand in for the count. */
TEST(a_squash_undoes_malloc_and_free) {
    struct churn churn = {0};
    run_speculatively(allocate_and_free, next_round, &churn);
    size_t before = mallinfo2().uordblks;
    for (int i = 0; i < 20; i++)
        assert_int_equal(run_speculatively(allocate_and_free, next_round, &churn).squashes, 1);
    assert_true(mallinfo2().uordblks < before + 100000);
    free(churn.kept);
}

static void print_second(void *stream) {
    put(data.text, "b");
    note((uint64_t)CALL(fprintf)(stream, "%s%d", data.text, (int)load(&data.number)));
    note((uint64_t)CALL(fputs)(data.text, stream));
    note((uint64_t)CALL(fputc)('c' + 256, stream));
    note(CALL(fwrite)("defg", 2, 2, stream));
    note((uint64_t)CALL(fflush)(stream));
    store(&data.speculative, is_speculative());
}

static void print_first(void *stream) {
    (void)CALL(fputs)("a", stream);
}

static void print_first_and_conflict(void *stream) {
    print_first(stream);
    store(&data.number, 7);
}

static void check_printed(action *first, const char *expected, bool speculative) {
    char text[32] = "";
    FILE *file = tmpfile();
    memset(&data, 0, sizeof data);
    assert_int_equal(run_speculatively(print_second, first, file).serializations, 0);
    assert_int_equal(fseek(file, 0, SEEK_SET), 0);
    assert_non_null(fgets(text, sizeof text, file));
    assert_string_equal(text, expected);
    assert_int_equal(data.speculative, speculative);
    assert_int_equal(fclose(file), 0);
}

TEST(output_is_deferred_in_order_and_dropped_by_a_squash) {
    check_printed(print_first, "ab0bcdefg", true);
    check_printed(print_first_and_conflict, "ab7bcdefg", false);
}

static void check_not_deferred(FILE *streams[2]) {
    memset(&data, 0, sizeof data);
    print_second(streams[0]);
    uint64_t expected = data.digest;
    memset(&data, 0, sizeof data);
    assert_int_equal(run_speculatively(print_second, NULL, streams[1]).serializations, 1);
    assert_int_equal(data.digest, expected);
    assert_false(data.speculative);
    for (int i = 0; i < 2; i++)
        (void)fclose(streams[i]);
}

TEST(output_to_an_unusual_stream_is_not_deferred) {
    char *texts[2];
    size_t sizes[2];
    FILE *memory[2], *read_only[2], *wide[2];
    for (int i = 0; i < 2; i++) {
        memory[i] = open_memstream(&texts[i], &sizes[i]);
        memory[i]->_fileno = 1; /* the library leaves it as malloc found it */
        read_only[i] = fopen("/dev/null", "r");
        wide[i] = tmpfile();
        (void)fwide(wide[i], 1);
    }
    check_not_deferred(memory);
    check_not_deferred(read_only);
    check_not_deferred(wide);
    assert_string_equal(texts[1], texts[0]);
    for (int i = 0; i < 2; i++)
        free(texts[i]);
}

#define SCRIPT(name, must_wait)                                                                    \
    {                                                                                              \
        #name, matches_the_library, NULL, NULL, &(struct script) {                                 \
            (name), (must_wait)                                                                    \
        }                                                                                          \
    }

int main(void) {
    specloop_code *comparison = (specloop_code *)by_first_byte;
    struct specloop_function function = {comparison, comparison, comparison, 0};
    struct specloop_module module = {SPECLOOP_ABI_VERSION, 1, &function, NULL, NULL};
    specloop_abi_register(&module);
    const struct CMUnitTest tests[] = {
        SCRIPT(strings, false),
        SCRIPT(overlapping_moves, false),
        SCRIPT(numbers, false),
        SCRIPT(long_numeral, true),
        SCRIPT(formats, false),
        SCRIPT(unusual_formats, true),
        SCRIPT(long_format, true),
        SCRIPT(sorting, false),
        SCRIPT(allocation, false),
        SCRIPT(partly_filled_neighbours, false),
        cmocka_unit_test(a_squash_undoes_malloc_and_free),
        cmocka_unit_test(output_is_deferred_in_order_and_dropped_by_a_squash),
        cmocka_unit_test(output_to_an_unusual_stream_is_not_deferred),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    specloop_abi_unregister(&module);
    return failures;
}
