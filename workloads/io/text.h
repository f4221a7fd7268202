/* Lines and words of decoded text. */
#ifndef IO_TEXT_H
#define IO_TEXT_H

#include "number.h"

#include <stddef.h>
#include <string.h>

typedef struct io_span {
    const char *at, *end;
} io_span;

/* A position in a text; `line` is the number of the line last taken. */
typedef struct io_lines {
    const char *at, *end;
    size_t line;
} io_lines;

static inline io_span io_span_of(const char *string) {
    return (io_span){string, string + strlen(string)};
}

static inline size_t io_length(io_span span) {
    return (size_t)(span.end - span.at);
}

static inline bool io_is_blank(char c) {
    return (unsigned char)c <= ' ' && (c == ' ' || (c >= '\t' && c <= '\r'));
}

static inline bool io_is_letter(char c) {
    return (c & 0x80) || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

static inline io_span io_trim(io_span span) {
    while (span.at < span.end && io_is_blank(*span.at))
        span.at++;
    while (span.at < span.end && io_is_blank(span.end[-1]))
        span.end--;
    return span;
}

static inline bool io_next_line(io_lines *lines, io_span *line) {
    if (lines->at == lines->end)
        return false;
    const char *feed = memchr(lines->at, '\n', (size_t)(lines->end - lines->at));
    *line = (io_span){lines->at, feed ? feed : lines->end};
    lines->at = feed ? feed + 1 : lines->end;
    lines->line++;
    return true;
}

/* Takes the next word off `rest`; an empty one at the end. */
static inline io_span io_next_word(io_span *rest) {
    const char *at = rest->at, *end = rest->end;
    while (at < end && io_is_blank(*at))
        at++;
    const char *start = at;
    /* Eight bytes at a time, while none is below '!'. */
    for (uint64_t word; end - at >= 8; at += 8) {
        memcpy(&word, at, 8);
        if ((word - 0x2121212121212121) & ~word & 0x8080808080808080)
            break;
    }
    while (at < end && !io_is_blank(*at))
        at++;
    rest->at = at;
    return (io_span){start, at};
}

/* The next line that has more than blanks and a # comment, without the comment. */
bool io_next_content(io_lines *lines, io_span *line);

/* Stores the first `room` words, and returns how many there are, up to INT_MAX. */
int io_split_words(io_span line, io_span *words, int room);

/* These ignore the case of ASCII letters. `choices` are separated by single blanks. */
bool io_same_text(io_span a, io_span b);
bool io_is_word(io_span span, const char *word);
bool io_is_one_of(io_span span, const char *choices);
bool io_starts_with(io_span span, const char *prefix);

static inline bool io_is_count(io_span span, uint64_t *count) {
    return io_parse_count(span.at, span.end, count);
}

static inline bool io_is_number(io_span span) {
    double value;
    return io_parse_double(span.at, span.end, &value);
}

/* Whether a field says that it has no value: NaN, NA and so on. */
bool io_is_missing_mark(io_span field);

/* A file's text made fit for a message: short, and with no control characters. */
typedef struct io_excerpt {
    char text[48];
} io_excerpt;

io_excerpt io_quote(io_span span);

#endif
