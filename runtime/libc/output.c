/* Output. A speculative chunk queues the bytes of each call, and its commit hands them to the
 * stream in order, one write for each call, so that buffering does what it would have done. */
#include "libc/format.h"

#include "os/signals.h"
#include "window/window.h"

#include <stdio.h>
#include <stdio_ext.h>
#include <string.h>

enum { LONGEST_TEXT = 16 << 10 }; /* a call that prints more waits for its turn */
#define FLUSH SIZE_MAX

struct record {
    FILE *stream;
    size_t size; /* or FLUSH */
};

static size_t record_size(size_t size) {
    return sizeof(struct record) + (size == FLUSH ? 0 : (size + 7) & ~(size_t)7);
}

/* Streams on memory or callbacks change what the program can read, and one that has failed, is
 * wide or is not for writing gives other results than those of success. Races with the oldest
 * chunk's use of the stream, and is asked again at the commit. */
static SL_RACY bool is_ordinary(FILE *stream) {
    int saved = sl_errno();
    bool on_file = stream && fileno_unlocked(stream) >= 0;
    sl_set_errno(saved);
    return on_file && __fwritable(stream) && stream->_mode <= 0 && !ferror_unlocked(stream) &&
           sl_signals_allow_output();
}

/* As the oldest chunk. If another thread has the stream, it may be the one that entered the loop,
 * which alone could go on. */
static void take_stream(struct sl_buffer *buffer, FILE *stream) {
    if (is_ordinary(stream) && !ftrylockfile(stream))
        funlockfile(stream);
    else
        specloop_abi_serialize(&buffer->context);
}

void sl_output_emit(struct sl_buffer *buffer) {
    size_t end = buffer->output_bytes;
    buffer->output_bytes = 0;
    for (size_t at = 0; at < end;) {
        const struct record *record = (const struct record *)(buffer->output + at);
        take_stream(buffer, record->stream);
        if (record->size == FLUSH)
            (void)fflush(record->stream);
        else
            (void)fwrite(record + 1, 1, record->size, record->stream);
        at += record_size(record->size);
    }
}

/* Queues private text. Otherwise returns false, as the oldest chunk and free to use the stream. */
static bool defer(FILE *stream, const char *text, size_t size) {
    struct sl_buffer *buffer = sl_libc_buffer();
    if (!buffer->in_place && text && is_ordinary(stream) &&
        record_size(size) <= SL_OUTPUT_BYTES - buffer->output_bytes) {
        struct record *record = (struct record *)(buffer->output + buffer->output_bytes);
        *record = (struct record){stream, size};
        memcpy(record + 1, text, size == FLUSH ? 0 : size);
        buffer->output_bytes += record_size(size);
        return true;
    }
    sl_chunk_await_turn(sl_slot_of(&buffer->context));
    take_stream(buffer, stream);
    return false;
}

static bool defer_shared(FILE *stream, const void *data, size_t size, const char *ending) {
    struct sl_buffer *buffer = sl_libc_buffer();
    char text[LONGEST_TEXT];
    if (buffer->in_place || size >= LONGEST_TEXT)
        return defer(stream, NULL, 0);
    sl_access_read(buffer, text, data, size);
    text[size] = *ending;
    return defer(stream, text, size + (*ending != '\0'));
}

static size_t length_of(const char *string) {
    return sl_libc_buffer()->in_place ? strlen(string) : sl_libc_length(string, SIZE_MAX);
}

/* The program may assign to stdout, so it is shared data. */
static FILE *standard_output(void) {
    FILE *stream;
    sl_access_read(sl_libc_buffer(), (void *)&stream, (const void *)&stdout, sizeof(FILE *));
    return stream;
}

/* %n writes memory that the pass does not know of. */
static bool has_hidden_effects(const char *format) {
    while ((format = strchr(format, '%'))) {
        format += 1 + strspn(format + 1, "-+ #0'123456789.*$hlLqjztI");
        if (*format == 'n')
            return true;
        format += *format != '\0';
    }
    return false;
}

/* Returns the length, or -1 as the oldest chunk and free to call the library. */
static int format_text(char *text, const char *format, va_list arguments) {
    struct sl_buffer *buffer = sl_libc_buffer();
    int length = buffer->in_place ? -1 : sl_format(buffer, text, LONGEST_TEXT, format, arguments);
    if (length < 0) {
        sl_chunk_await_turn(sl_slot_of(&buffer->context));
        if (has_hidden_effects(format))
            specloop_abi_serialize(&buffer->context);
    }
    return length;
}

static int print_list(FILE *stream, const char *format, va_list arguments) {
    char text[LONGEST_TEXT];
    int length = format_text(text, format, arguments);
    return defer(stream, length < 0 ? NULL : text, (size_t)length)
               ? length
               : vfprintf(stream, format, arguments);
}

static int print_list_out(const char *format, va_list arguments) {
    return print_list(standard_output(), format, arguments);
}

static int format_list(char *out, size_t room, const char *format, va_list arguments) {
    char text[LONGEST_TEXT];
    int length = format_text(text, format, arguments);
    if (length < 0)
        return room == SIZE_MAX ? vsprintf(out, format, arguments)
                                : vsnprintf(out, room, format, arguments);
    if (room) {
        size_t kept = sl_min((size_t)length, room - 1);
        text[kept] = '\0';
        sl_access_write(sl_libc_buffer(), out, text, kept + 1);
    }
    return length;
}

static int format_list_freely(char *out, const char *format, va_list arguments) {
    return format_list(out, SIZE_MAX, format, arguments);
}

static int format_list_anew(char **result, const char *format, va_list arguments) {
    char text[LONGEST_TEXT];
    int length = format_text(text, format, arguments);
    if (length < 0)
        return vasprintf(result, format, arguments);
    char *block = sl_libc_allocate((size_t)length + 1);
    if (!block)
        return -1;
    text[length] = '\0';
    sl_access_write(sl_libc_buffer(), block, text, (size_t)length + 1);
    sl_access_write(sl_libc_buffer(), (void *)result, (const void *)&block, sizeof block);
    return length;
}

#define FORWARD_ARGUMENTS(call)                                                                    \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    int result = call;                                                                             \
    va_end(arguments);                                                                             \
    return result

static int print(FILE *stream, const char *format, ...) {
    FORWARD_ARGUMENTS(print_list(stream, format, arguments));
}
static int print_out(const char *format, ...) {
    FORWARD_ARGUMENTS(print_list_out(format, arguments));
}
static int format_bounded(char *out, size_t room, const char *format, ...) {
    FORWARD_ARGUMENTS(format_list(out, room, format, arguments));
}
static int format_freely(char *out, const char *format, ...) {
    FORWARD_ARGUMENTS(format_list_freely(out, format, arguments));
}
static int format_anew(char **out, const char *format, ...) {
    FORWARD_ARGUMENTS(format_list_anew(out, format, arguments));
}

/* What _FORTIFY_SOURCE calls instead. */
int __printf_chk(int, const char *, ...);
int __fprintf_chk(FILE *, int, const char *, ...);
int __vprintf_chk(int, const char *, va_list);
int __vfprintf_chk(FILE *, int, const char *, va_list);
int __sprintf_chk(char *, int, size_t, const char *, ...);
int __vsprintf_chk(char *, int, size_t, const char *, va_list);
int __snprintf_chk(char *, size_t, int, size_t, const char *, ...);
int __vsnprintf_chk(char *, size_t, int, size_t, const char *, va_list);

static int print_list_checked(FILE *stream, int level, const char *format, va_list arguments) {
    (void)level;
    return print_list(stream, format, arguments);
}
static int print_list_out_checked(int level, const char *format, va_list arguments) {
    return print_list_checked(standard_output(), level, format, arguments);
}
static int format_list_checked(char *out, size_t room, int level, size_t size, const char *format,
                               va_list arguments) {
    (void)level;
    sl_libc_need_room(room, size);
    return format_list(out, room, format, arguments);
}
static int format_list_freely_checked(char *out, int level, size_t size, const char *format,
                                      va_list arguments) {
    int length = format_list_checked(out, size, level, size, format, arguments);
    sl_libc_need_room((size_t)length + 1, size);
    return length;
}

static int print_checked(FILE *stream, int level, const char *format, ...) {
    FORWARD_ARGUMENTS(print_list_checked(stream, level, format, arguments));
}
static int print_out_checked(int level, const char *format, ...) {
    FORWARD_ARGUMENTS(print_list_out_checked(level, format, arguments));
}
static int format_checked(char *out, size_t room, int level, size_t size, const char *format, ...) {
    FORWARD_ARGUMENTS(format_list_checked(out, room, level, size, format, arguments));
}
static int format_freely_checked(char *out, int level, size_t size, const char *format, ...) {
    FORWARD_ARGUMENTS(format_list_freely_checked(out, level, size, format, arguments));
}

static size_t write_items(const void *data, size_t size, size_t count, FILE *stream) {
    size_t total;
    if (__builtin_mul_overflow(size, count, &total))
        total = SIZE_MAX;
    if (!defer_shared(stream, data, total, ""))
        return fwrite(data, size, count, stream);
    return total ? count : 0;
}

/* The results of success are glibc's. */
static int put_string(const char *string, FILE *stream) {
    return defer_shared(stream, string, length_of(string), "") ? 1 : fputs(string, stream);
}

static int put_line(const char *string) {
    size_t length = length_of(string);
    return defer_shared(standard_output(), string, length, "\n") ? (int)length + 1 : puts(string);
}

static int put_character(int character, FILE *stream) {
    char byte = (char)character;
    return defer(stream, &byte, 1) ? (unsigned char)character : fputc(character, stream);
}

static int put_character_out(int character) {
    return put_character(character, standard_output());
}

static int flush(FILE *stream) {
    return defer(stream, "", FLUSH) ? 0 : fflush(stream);
}

const struct sl_replacement sl_libc_output[] = {SL_LIBC_OUTPUT(SL_REPLACE){0}};
