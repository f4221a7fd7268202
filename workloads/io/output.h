/* The buffer of an output, which the writers fill directly. */
#ifndef IO_OUTPUT_H
#define IO_OUTPUT_H

#include "io.h"

enum { IO_BUFFER_SIZE = 1 << 16 };

struct io_output {
    char *at; /* the end of what the buffer holds */
    int file;
    void *gzip;
    int threads;
    int failure;              /* the errno of the first failed write */
    char *name;               /* as the user gave it */
    char *target, *temporary; /* NULL if the file is written directly */
    struct io_output *_Atomic next;
    char buffer[IO_BUFFER_SIZE];
};

void io_flush(io_output *output);

/* Returns `at`, with room for `size` bytes after it. The caller moves `at` past what it wrote. */
static inline char *io_room(io_output *output, size_t size) {
    if ((size_t)(output->buffer + IO_BUFFER_SIZE - output->at) < size)
        io_flush(output);
    return output->at;
}

/* Rows of text. `format` writes those from `first` to before `end`, and returns where it stopped.
 * Several threads may call it at once. */
typedef struct io_rows {
    size_t count;
    size_t most_bytes; /* of one */
    char *(*format)(char *at, size_t first, size_t end, const void *context);
    const void *context;
} io_rows;

void io_put_rows(io_output *output, io_rows rows);

void io_write_svg(io_output *output, const io_mesh *mesh);

#endif
