/* A line with no quote is split where it lies. libcsv parses the others. */
#include "records.h"

#include <csv.h>
#include <stdlib.h>

/* A record is at most this long if it has quotes, so one that is never closed is found soon. */
enum { MAX_QUOTED_RECORD = 1 << 24 };

typedef struct io_unquoter {
    struct csv_parser parser;
    char *store; /* of the fields */
    size_t used, room;
    bool complete;
} io_unquoter;

bool io_records_init(io_records *records) {
    *records = (io_records){.fields = malloc(IO_MAX_FIELDS * sizeof(io_span)),
                            .unquoter = calloc(1, sizeof(io_unquoter))};
    io_unquoter *unquoter = records->unquoter;
    if (!records->fields || !unquoter || csv_init(&unquoter->parser, 0) != 0)
        return false;
    csv_set_blk_size(&unquoter->parser, 1 << 16);
    return true;
}

void io_records_free(io_records *records) {
    if (records->unquoter) {
        csv_free(&records->unquoter->parser);
        free(records->unquoter->store);
    }
    free(records->unquoter);
    free(records->fields);
}

static inline void add_field(io_records *records, io_span field) {
    if (records->count == IO_MAX_FIELDS) {
        records->problem = "the row has more than the limit of 16384 fields";
        return;
    }
    records->fields[records->count++] = field;
    if (field.at < field.end)
        records->filled = records->count;
}

static bool is_colour(io_span word) {
    if (io_length(word) != sizeof "#rrggbb" - 1)
        return false;
    while (++word.at < word.end)
        if (!io_is_digit(*word.at) && ((*word.at | 0x20) < 'a' || (*word.at | 0x20) > 'f'))
            return false;
    return true;
}

static void split(io_records *records, io_span line) {
    if (records->delimiter == IO_BLANKS) {
        for (io_span word; !records->problem && io_length(word = io_next_word(&line)) > 0;) {
            if (*word.at == '#' && !is_colour(word) && !io_is_missing_mark(word))
                break;
            add_field(records, word);
        }
        return;
    }
    for (const char *next; !records->problem; line.at = next + 1) {
        next = memchr(line.at, records->delimiter, io_length(line));
        add_field(records, io_trim((io_span){line.at, next ? next : line.end}));
        if (!next)
            break;
    }
}

static void on_field(void *text, size_t size, void *context) {
    io_records *records = context;
    io_unquoter *unquoter = records->unquoter;
    if (!text && records->delimiter == IO_BLANKS)
        return;
    char *field = unquoter->store + unquoter->used;
    if (text)
        memcpy(field, text, size);
    unquoter->used += size;
    add_field(records, io_trim((io_span){field, field + size}));
}

static void on_record(int terminator, void *context) {
    (void)terminator;
    ((io_records *)context)->unquoter->complete = true;
}

static bool feed(io_records *records, const char *text, size_t size) {
    return csv_parse(&records->unquoter->parser, text, size, on_field, on_record, records) == size;
}

static bool feed_line(io_records *records, io_span line) {
    if (io_length(line) > 0 && line.end[-1] == '\r')
        line.end--;
    for (const char *tab;
         records->delimiter == IO_BLANKS && (tab = memchr(line.at, '\t', io_length(line)));
         line.at = tab + 1)
        if (!feed(records, line.at, (size_t)(tab - line.at)) || !feed(records, " ", 1))
            return false;
    return feed(records, line.at, io_length(line)) && feed(records, "\n", 1);
}

/* Only a strict parse may go on to further lines. Otherwise two stray quotes would swallow the
 * rows between them. */
static bool unquote(io_records *records, io_span line, unsigned char strictness) {
    io_unquoter *unquoter = records->unquoter;
    (void)csv_set_opts(&unquoter->parser, 0);
    (void)csv_fini(&unquoter->parser, NULL, NULL, NULL);
    (void)csv_set_opts(&unquoter->parser, CSV_EMPTY_IS_NULL | strictness);
    csv_set_delim(&unquoter->parser, (unsigned char)records->delimiter);
    unquoter->used = 0;
    unquoter->complete = false;
    records->count = records->filled = 0;
    io_lines lines = records->lines;
    for (const char *start = line.at; line.end - start < MAX_QUOTED_RECORD;) {
        if (!feed_line(records, line))
            return false;
        if (unquoter->complete) {
            records->lines = lines;
            return true;
        }
        if (!strictness || !io_next_line(&lines, &line))
            return false;
    }
    return false;
}

static void split_quoted(io_records *records, io_span line) {
    io_unquoter *unquoter = records->unquoter;
    size_t left = (size_t)(records->lines.end - line.at) + 1;
    size_t needed = left < MAX_QUOTED_RECORD ? left : MAX_QUOTED_RECORD;
    if (needed > unquoter->room) {
        free(unquoter->store);
        unquoter->store = malloc(needed);
        unquoter->room = unquoter->store ? needed : 0;
    }
    if (!unquoter->store)
        records->problem = "out of memory";
    else if (!unquote(records, line, CSV_STRICT) && !unquote(records, line, 0))
        records->problem = "a quote is not closed: the file is truncated, or the quote is stray";
}

bool io_comment_text(io_span line, io_span *text) {
    *text = line = io_trim(line);
    if (io_length(line) == 0 || !strchr("#%/`", *line.at) || *line.at == '\0')
        return false;
    while (text->at < text->end && *text->at == *line.at)
        text->at++;
    ptrdiff_t marks = text->at - line.at;
    return *line.at == '/' ? marks >= 2 : *line.at == '`' ? marks >= 3 : true;
}

static bool is_comment(const io_records *records) {
    io_span text;
    if (*records->text.at >= '0' && *records->text.at <= '9')
        return false;
    if (!io_comment_text(records->text, &text))
        return false;
    /* A spreadsheet's error in the first column is data, however bad. */
    io_span first = {records->text.at, text.at};
    while (first.end < text.end && !io_is_blank(*first.end) && *first.end != records->delimiter)
        first.end++;
    if (io_is_missing_mark(first))
        return false;
    return !(records->keep_hashes && *records->text.at == '#' && io_length(text) > 0 &&
             !io_is_blank(*text.at) && !memchr(text.at, '"', io_length(text)));
}

bool io_next_record(io_records *records) {
    records->problem = NULL;
    for (io_span line; io_next_line(&records->lines, &line);) {
        records->text = io_trim(line);
        if (io_length(records->text) == 0 || is_comment(records))
            continue;
        records->line = records->lines.line;
        records->count = records->filled = 0;
        const char *quote = memchr(line.at, '"', io_length(line));
        if (quote && !(records->delimiter == IO_BLANKS &&
                       memmem(line.at, (size_t)(quote - line.at), " # ", 3)))
            split_quoted(records, line);
        else
            split(records, line);
        if (records->problem || records->filled > 0)
            return !records->problem;
    }
    return false;
}
