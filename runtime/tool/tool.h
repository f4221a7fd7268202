/* The `specloop` program: what its commands share. */
#ifndef SL_TOOL_H
#define SL_TOOL_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <yajl/yajl_gen.h>

enum { BAD_INPUT = 1, BAD_USAGE = 2 };

struct arguments {
    const char *input, *output, *threads;
    bool json;
};

void command_report(const struct arguments *);
void command_timeline(const struct arguments *);
void command_predict(const struct arguments *);
void command_topology(const struct arguments *);

/* Reads a list such as 2,4,16. Returns its length, or 0 if it is bad or too long. */
size_t read_thread_counts(const char *text, unsigned *counts, size_t room);

/* These end the program rather than return an error. */
_Noreturn __attribute__((format(printf, 2, 3))) void fail(int status, const char *format, ...);
void *allocate(size_t count, size_t size);
/* "-" is standard input. */
FILE *open_input(const char *path);
/* Passes over a byte-order mark at the start of a file, and refuses UTF-16. */
char *start_of_text(char *text, const char *path);
void close_output(FILE *, const char *name);

#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, room;                                                                        \
    }
void *make_room(void *items, size_t count, size_t *room, size_t size);
#define APPEND(list, ...)                                                                          \
    ((list).items = make_room((list).items, (list).count, &(list).room, sizeof *(list).items),     \
     (list).items[(list).count++] = __VA_ARGS__)

/* JSON, written as it is made. A key is NULL inside an array and at the top. */
yajl_gen json_start(FILE *);
void json_finish(yajl_gen, FILE *);
void json_object(yajl_gen, const char *key);
void json_array(yajl_gen, const char *key);
void json_text(yajl_gen, const char *key, const char *text); /* NULL is null */
void json_integer(yajl_gen, const char *key, long long value);
void json_real(yajl_gen, const char *key, double value, int decimals);
void json_truth(yajl_gen, const char *key, bool value);

#endif
