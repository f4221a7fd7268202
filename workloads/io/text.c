#include "text.h"

#include <limits.h>

bool io_next_content(io_lines *lines, io_span *line) {
    while (io_next_line(lines, line)) {
        const char *comment = memchr(line->at, '#', io_length(*line));
        if (comment)
            line->end = comment;
        *line = io_trim(*line);
        if (io_length(*line) > 0)
            return true;
    }
    return false;
}

int io_split_words(io_span line, io_span *words, int room) {
    int count = 0;
    for (io_span word; count < INT_MAX && io_length(word = io_next_word(&line)) > 0; count++)
        if (count < room)
            words[count] = word;
    return count;
}

static int lower(char c) {
    return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c;
}

bool io_same_text(io_span a, io_span b) {
    if (io_length(a) != io_length(b))
        return false;
    for (; a.at < a.end; a.at++, b.at++)
        if (lower(*a.at) != lower(*b.at))
            return false;
    return true;
}

bool io_is_word(io_span span, const char *word) {
    return io_same_text(span, io_span_of(word));
}

bool io_is_one_of(io_span span, const char *choices) {
    io_span rest = io_span_of(choices);
    for (io_span choice; io_length(choice = io_next_word(&rest)) > 0;)
        if (io_same_text(span, choice))
            return true;
    return false;
}

bool io_starts_with(io_span span, const char *prefix) {
    size_t length = strlen(prefix);
    return io_length(span) >= length && io_is_word((io_span){span.at, span.at + length}, prefix);
}

bool io_is_missing_mark(io_span field) {
    if (io_length(field) > 0 && (*field.at == '-' || *field.at == '+'))
        field.at++;
    if (io_length(field) < 2 || io_length(field) > 8 || !strchr("nNiI#", *field.at))
        return false;
    return io_is_one_of(field, "nan inf infinity nan(ind) na n/a null none #n/a #div/0! #value! "
                               "#num! #ref! #name?");
}

io_excerpt io_quote(io_span span) {
    io_excerpt excerpt = {{0}};
    size_t length = io_length(span), room = sizeof excerpt.text - sizeof "...";
    size_t kept = length < room ? length : room;
    while (kept > 0 && kept < length && (span.at[kept] & 0xc0) == 0x80)
        kept--;
    for (size_t i = 0; i < kept; i++)
        excerpt.text[i] = (char)((unsigned char)span.at[i] < ' ' ? '?' : span.at[i]);
    if (kept < length)
        memcpy(excerpt.text + kept, "...", sizeof "...");
    return excerpt;
}
