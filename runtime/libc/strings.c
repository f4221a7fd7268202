/* The mem* and str* functions on a chunk's view of memory. Each exposes only the bytes that decide
 * its result, so that what follows a string in its line is no conflict. */
#include "libc/libc.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static inline int byte_at(const void *address) {
    struct sl_buffer *buffer = sl_libc_buffer();
    uintptr_t line = sl_line_of((uintptr_t)address), offset = (uintptr_t)address - line;
    struct specloop_entry *entry = &buffer->context.table[specloop_entry_index(line)];
    if (entry->tag != line)
        return sl_lines_read(buffer, line, (uint64_t)1 << offset)[offset];
    entry->exposed |= (uint64_t)1 << offset & entry->unwritten;
    return *((const unsigned char *)address + entry->delta);
}

/* The index of the first byte that is `a` or `b`, or `limit`. */
static size_t span_until(const void *memory, int a, int b, size_t limit) {
    size_t index = 0;
    for (int byte;
         index < limit && (byte = byte_at((const char *)memory + index)) != a && byte != b;)
        index++;
    return index;
}

size_t sl_libc_length(const char *string, size_t limit) {
    return span_until(string, 0, 0, limit);
}
static size_t length(const char *string) {
    return sl_libc_length(string, SIZE_MAX);
}

enum comparison { BYTES, STRINGS, FOLDED_STRINGS };

static int compare(const void *a, const void *b, size_t limit, enum comparison kind) {
    int x = 0, y = 0;
    for (size_t i = 0; i < limit && x == y && (kind == BYTES || !i || x); i++) {
        x = byte_at((const char *)a + i);
        y = byte_at((const char *)b + i);
        if (kind == FOLDED_STRINGS) {
            x = tolower(x);
            y = tolower(y);
        }
    }
    return x - y;
}

static int compare_bytes(const void *a, const void *b, size_t size) {
    return compare(a, b, size, BYTES);
}
static int compare_prefixes(const char *a, const char *b, size_t limit) {
    return compare(a, b, limit, STRINGS);
}
static int compare_strings(const char *a, const char *b) {
    return compare(a, b, SIZE_MAX, STRINGS);
}
static int fold_prefixes(const char *a, const char *b, size_t limit) {
    return compare(a, b, limit, FOLDED_STRINGS);
}
static int fold_strings(const char *a, const char *b) {
    return fold_prefixes(a, b, SIZE_MAX);
}

static const void *find_byte(const void *memory, int byte, size_t size) {
    size_t index = span_until(memory, (unsigned char)byte, (unsigned char)byte, size);
    return index < size ? (const char *)memory + index : NULL;
}

static const void *find_last_byte(const void *memory, int byte, size_t size) {
    while (size--)
        if (byte_at((const char *)memory + size) == (unsigned char)byte)
            return (const char *)memory + size;
    return NULL;
}

static const char *find_character_or_end(const char *string, int character) {
    return string + span_until(string, (unsigned char)character, 0, SIZE_MAX);
}

static const char *find_character(const char *string, int character) {
    const char *found = find_character_or_end(string, character);
    return byte_at(found) == (unsigned char)character ? found : NULL;
}

static const char *find_last_character(const char *string, int character) {
    return find_last_byte(string, character, length(string) + 1);
}

static const void *find_bytes(const void *memory, size_t size, const void *part, size_t part_size) {
    for (size_t i = 0; part_size <= size && i <= size - part_size; i++)
        if (!compare_bytes((const char *)memory + i, part, part_size))
            return (const char *)memory + i;
    return NULL;
}

static const char *find_string(const char *string, const char *part) {
    for (size_t size = length(part); compare_prefixes(string, part, size); string++)
        if (!byte_at(string))
            return NULL;
    return string;
}

static size_t span(const char *string, const char *set, bool inside) {
    bool member[256] = {false};
    for (int byte; (byte = byte_at(set)); set++)
        member[byte] = true;
    size_t index = 0;
    for (int byte; (byte = byte_at(string + index)) && member[byte] == inside;)
        index++;
    return index;
}

static size_t span_inside(const char *string, const char *set) {
    return span(string, set, true);
}
static size_t span_outside(const char *string, const char *set) {
    return span(string, set, false);
}

static const char *find_any(const char *string, const char *set) {
    string += span_outside(string, set);
    return byte_at(string) ? string : NULL;
}

static void *move(void *to, const void *from, size_t size) {
    specloop_abi_move(specloop_abi_context, to, from, size);
    return to;
}

static void *move_to_end(void *to, const void *from, size_t size) {
    return (char *)move(to, from, size) + size;
}

static void *fill(void *to, int value, size_t size) {
    specloop_abi_fill(specloop_abi_context, to, value, size);
    return to;
}

static char *copy_to_end(char *to, const char *from) {
    return (char *)move_to_end(to, from, length(from) + 1) - 1;
}

static char *copy(char *to, const char *from) {
    copy_to_end(to, from);
    return to;
}

static char *pad_to_end(char *to, const char *from, size_t size) {
    size_t used = sl_libc_length(from, size);
    return fill(move_to_end(to, from, used), 0, size - used);
}

static char *pad(char *to, const char *from, size_t size) {
    pad_to_end(to, from, size);
    return to;
}

static char *append_prefix(char *to, const char *from, size_t limit) {
    fill(move_to_end(to + length(to), from, sl_libc_length(from, limit)), 0, 1);
    return to;
}

static char *append(char *to, const char *from) {
    return append_prefix(to, from, SIZE_MAX);
}

/* What _FORTIFY_SOURCE calls where it knows the room at the target. */
void *__memcpy_chk(void *, const void *, size_t, size_t);
void *__memmove_chk(void *, const void *, size_t, size_t);
void *__memset_chk(void *, int, size_t, size_t);
char *__strcpy_chk(char *, const char *, size_t);
char *__stpcpy_chk(char *, const char *, size_t);
char *__strncpy_chk(char *, const char *, size_t, size_t);
char *__strcat_chk(char *, const char *, size_t);
char *__strncat_chk(char *, const char *, size_t, size_t);

static void *move_checked(void *to, const void *from, size_t size, size_t room) {
    sl_libc_need_room(size, room);
    return move(to, from, size);
}

static void *fill_checked(void *to, int value, size_t size, size_t room) {
    sl_libc_need_room(size, room);
    return fill(to, value, size);
}

static char *copy_checked(char *to, const char *from, size_t room) {
    return move_checked(to, from, length(from) + 1, room);
}

static char *copy_to_end_checked(char *to, const char *from, size_t room) {
    sl_libc_need_room(length(from) + 1, room);
    return copy_to_end(to, from);
}

static char *pad_checked(char *to, const char *from, size_t size, size_t room) {
    sl_libc_need_room(size, room);
    return pad(to, from, size);
}

static char *append_prefix_checked(char *to, const char *from, size_t limit, size_t room) {
    sl_libc_need_room(length(to) + sl_libc_length(from, limit) + 1, room);
    return append_prefix(to, from, limit);
}

static char *append_checked(char *to, const char *from, size_t room) {
    return append_prefix_checked(to, from, SIZE_MAX, room);
}

static char *tokenize(char *string, const char *separators, char **rest) {
    if (!string)
        sl_access_read(sl_libc_buffer(), (void *)&string, (const void *)rest, sizeof string);
    string += span_inside(string, separators);
    char *end = string + span_outside(string, separators), *token = end > string ? string : NULL;
    if (byte_at(end))
        fill(end++, 0, 1);
    sl_access_write(sl_libc_buffer(), (void *)rest, (const void *)&end, sizeof end);
    return token;
}

static char *separate(char **rest, const char *separators) {
    char *token;
    sl_access_read(sl_libc_buffer(), (void *)&token, (const void *)rest, sizeof token);
    if (!token)
        return NULL;
    char *end = token + span_outside(token, separators);
    end = byte_at(end) ? (char *)fill(end, 0, 1) + 1 : NULL;
    sl_access_write(sl_libc_buffer(), (void *)rest, (const void *)&end, sizeof end);
    return token;
}

/* The number parsers work on a private copy of all that could be part of a number. */
struct numeral {
    const char *original;
    char *end;
    char text[256];
};

static const char *open_numeral(struct numeral *numeral, const char *string) {
    size_t size = 0;
    numeral->original = string;
    numeral->end = NULL;
    for (bool leading = true; size < sizeof numeral->text - 1; size++) {
        int byte = byte_at(string + size);
        leading &= isspace(byte) != 0;
        if (!leading && (!byte || !(isalnum(byte) || byte > '~' || strchr("+-.,()_", byte)))) {
            numeral->text[size] = '\0';
            return numeral->text;
        }
        numeral->text[size] = (char)byte;
        /* A second separator cannot belong to the number, and lists of numbers are long. */
        if (byte == ',' && memchr(numeral->text, ',', size)) {
            numeral->text[size] = '\0';
            return numeral->text;
        }
    }
    sl_chunk_overflow(sl_libc_buffer());
    numeral->original = NULL;
    return string;
}

static void close_numeral(const struct numeral *numeral, char **end) {
    if (!end || !numeral->end) /* a bad base leaves the end alone */
        return;
    const char *stop =
        numeral->original ? numeral->original + (numeral->end - numeral->text) : numeral->end;
    sl_access_write(sl_libc_buffer(), (void *)end, (const void *)&stop, sizeof stop);
}

#define DEFINE_PARSER(type, name, ...)                                                             \
    static type parse_##name(const char *string, char **end, int base) {                           \
        struct numeral numeral;                                                                    \
        (void)base;                                                                                \
        type value = name(open_numeral(&numeral, string), &numeral.end, ##__VA_ARGS__);            \
        close_numeral(&numeral, end);                                                              \
        return value;                                                                              \
    }
DEFINE_PARSER(long, strtol, base)
DEFINE_PARSER(unsigned long, strtoul, base)
DEFINE_PARSER(double, strtod)
DEFINE_PARSER(float, strtof)
DEFINE_PARSER(long double, strtold)

static long parse_decimal(const char *string) {
    return parse_strtol(string, NULL, 10);
}
static int parse_int(const char *string) {
    return (int)parse_decimal(string);
}
static double parse_double(const char *string) {
    return parse_strtod(string, NULL, 0);
}

_Static_assert(sizeof(long) == sizeof(long long), "one replacement serves both");

/* NOLINTNEXTLINE(bugprone-unsafe-functions): LLVM calls bcmp */
const struct sl_replacement sl_libc_strings[] = {SL_LIBC_STRINGS(SL_REPLACE){0}};
