/* A whole input in memory, and the steps that turn it into plain UTF-8. */
#ifndef IO_SOURCE_H
#define IO_SOURCE_H

#include "io.h"

#include <string.h>

typedef struct io_source {
    const char *name;
    bool streamed; /* its rows go to a sink, so no large copy of it may be made */
    const char *data;
    size_t size;
    /* What holds the data, unless it is the caller's: */
    char *heap;
    void *mapping;
    size_t mapping_size;
} io_source;

bool io_source_open(io_source *source, const char *path, const io_read_options *options,
                    io_error *error);
void io_source_close(io_source *source);

/* Replaces the data with a block from malloc. */
void io_source_adopt(io_source *source, char *heap, size_t size);

/* Inflates the data if it is gzipped. */
bool io_source_inflate(io_source *source, io_error *error);

/* Makes text UTF-8 with no byte-order mark, ends every line with a line feed, and replaces the
 * look-alikes of blanks, digits and signs that word processors type. */
bool io_source_decode(io_source *source, io_error *error);

/* Gives back the pages of a streamed file that were read so far. Its data stays valid. */
void io_source_shed(const io_source *source);

/* Fails if the source is streamed and `size` bytes are too many to copy. */
bool io_source_may_copy(const io_source *source, size_t size, io_error *error);

/* The most bytes that one input or table may take: half of the machine's memory. */
size_t io_memory_limit(void);

/* Asks for huge pages, which make the first touch of a large block much cheaper. */
void io_advise_large(void *block, size_t size);

static inline bool io_source_starts_with(const io_source *source, const char *magic) {
    return source->size >= strlen(magic) && memcmp(source->data, magic, strlen(magic)) == 0;
}

#endif
