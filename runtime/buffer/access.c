/* Reads, writes, moves and fills of any size, a line at a time. */
#include "buffer/buffer.h"

#include <string.h>

enum { PIECE = 1024 };

static size_t within_line(uintptr_t address, size_t size) {
    return sl_min(size, SPECLOOP_LINE - address % SPECLOOP_LINE);
}

/* A doomed chunk's size may be anything. */
static void poll(struct sl_buffer *buffer) {
    if (AO_load(&buffer->context.attention) & SPECLOOP_URGENT)
        specloop_abi_poll(&buffer->context);
}

void sl_access_read(struct sl_buffer *buffer, void *local, const void *shared, size_t size) {
    unsigned char *to = local;
    for (uintptr_t at = (uintptr_t)shared; size;) {
        uintptr_t line = sl_line_of(at);
        size_t part = within_line(at, size);
        memcpy(to, sl_lines_read(buffer, line, sl_bytes_within(line, at, at + part)) + (at - line),
               part);
        to += part, at += part, size -= part;
    }
}

void sl_access_write(struct sl_buffer *buffer, void *shared, const void *local, size_t size) {
    const unsigned char *from = local;
    for (uintptr_t at = (uintptr_t)shared; size;) {
        uintptr_t line = sl_line_of(at);
        size_t part = within_line(at, size);
        uint64_t bytes = sl_bytes_within(line, at, at + part);
        unsigned char *copy = sl_lines_write(buffer, line, bytes);
        memcpy(copy + (at - line), from, part);
        sl_lines_wrote(buffer, line, bytes, copy);
        from += part, at += part, size -= part;
    }
}

void specloop_abi_move(struct specloop_context *context, void *to, const void *from, size_t size) {
    struct sl_buffer *buffer = sl_buffer_of(context);
    if (sl_buffer_is_plain(buffer)) {
        memmove(to, from, size);
        return;
    }
    bool backwards = (uintptr_t)to - (uintptr_t)from < size;
    for (size_t done = 0; done < size; poll(buffer)) {
        char piece[PIECE];
        size_t part = sl_min(size - done, PIECE), at = backwards ? size - done - part : done;
        sl_access_read(buffer, piece, (const char *)from + at, part);
        sl_access_write(buffer, (char *)to + at, piece, part);
        done += part;
    }
}

void specloop_abi_fill(struct specloop_context *context, void *to, int value, size_t size) {
    struct sl_buffer *buffer = sl_buffer_of(context);
    if (sl_buffer_is_plain(buffer)) {
        memset(to, value, size);
        return;
    }
    char piece[PIECE];
    memset(piece, value, sl_min(size, PIECE));
    for (size_t done = 0; done < size; done += PIECE) {
        sl_access_write(buffer, (char *)to + done, piece, sl_min(size - done, PIECE));
        poll(buffer);
    }
}
