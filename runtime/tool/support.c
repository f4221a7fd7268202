#include "specloop_abi.h"
#include "tool/tool.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

_Noreturn void fail(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)fputs("specloop: ", stderr);
    (void)vfprintf(stderr, format, arguments);
    va_end(arguments);
    (void)fputs(status == BAD_USAGE ? "\nTry 'specloop --help'.\n" : "\n", stderr);
    exit(status);
}

static void *checked(void *memory) {
    if (!memory)
        fail(BAD_INPUT, "out of memory");
    return memory;
}

void *allocate(size_t count, size_t size) {
    return checked(calloc(count ? count : 1, size));
}

void *make_room(void *items, size_t count, size_t *room, size_t size) {
    if (count < *room)
        return items;
    *room = 2 * count + 16;
    return checked(reallocarray(items, *room, size));
}

FILE *open_input(const char *path) {
    FILE *file = !strcmp(path, "-") ? stdin : fopen(path, "re");
    if (!file)
        fail(BAD_INPUT, "cannot open %s: %s", path, strerror(errno));
    return file;
}

char *start_of_text(char *text, const char *path) {
    if (!strncmp(text, "\xff\xfe", 2) || !strncmp(text, "\xfe\xff", 2))
        fail(BAD_INPUT, "%s has been converted to UTF-16; convert it back to UTF-8", path);
    return text + (strncmp(text, "\xef\xbb\xbf", 3) ? 0 : 3);
}

void close_output(FILE *file, const char *name) {
    if (ferror(file) | fclose(file))
        fail(BAD_INPUT, "cannot write %s: %s", name, strerror(errno));
}

static void print(void *file, const char *text, size_t length) {
    (void)fwrite(text, 1, length, file);
}

yajl_gen json_start(FILE *file) {
    yajl_gen json = checked(yajl_gen_alloc(NULL));
    yajl_gen_config(json, yajl_gen_print_callback, print, file);
    yajl_gen_config(json, yajl_gen_validate_utf8, 1);
    yajl_gen_map_open(json);
    return json;
}

void json_finish(yajl_gen json, FILE *file) {
    yajl_gen_map_close(json);
    yajl_gen_free(json);
    (void)fputc('\n', file);
}

/* File names need not be UTF-8, which JSON must be. */
static void put_text(yajl_gen json, const char *text) {
    if (!text ||
        yajl_gen_string(json, (const unsigned char *)text, strlen(text)) != yajl_gen_invalid_string)
        return;
    unsigned char *plain = checked(strdup(text));
    for (unsigned char *c = plain; *c; c++)
        *c = *c > '~' ? '?' : *c;
    yajl_gen_string(json, plain, strlen(text));
    free(plain);
}

void json_object(yajl_gen json, const char *key) {
    put_text(json, key);
    yajl_gen_map_open(json);
}

void json_array(yajl_gen json, const char *key) {
    put_text(json, key);
    yajl_gen_array_open(json);
}

void json_text(yajl_gen json, const char *key, const char *text) {
    put_text(json, key);
    if (text)
        put_text(json, text);
    else
        yajl_gen_null(json);
}

void json_integer(yajl_gen json, const char *key, long long value) {
    put_text(json, key);
    yajl_gen_integer(json, value);
}

void json_real(yajl_gen json, const char *key, double value, int decimals) {
    char text[400];
    put_text(json, key);
    yajl_gen_number(json, text, (size_t)snprintf(text, sizeof text, "%.*f", decimals, value));
}

void json_truth(yajl_gen json, const char *key, bool value) {
    put_text(json, key);
    yajl_gen_bool(json, value);
}

size_t read_thread_counts(const char *text, unsigned *counts, size_t room) {
    for (size_t count = 0; count < room && *text >= '0' && *text <= '9';) {
        char *end;
        unsigned long number = strtoul(text, &end, 10);
        if (number < 1 || number > SPECLOOP_MAX_THREADS || (*end && *end != ','))
            break;
        counts[count++] = (unsigned)number;
        if (!*end)
            return count;
        text = end + 1;
    }
    return 0;
}
