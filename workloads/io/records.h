/* The rows and fields of delimited text. */
#ifndef IO_RECORDS_H
#define IO_RECORDS_H

#include "io.h"
#include "text.h"

/* The delimiter that stands for any run of blanks and tabs. */
#define IO_BLANKS ' '

typedef struct io_records {
    io_lines lines;
    char delimiter;
    bool keep_hashes; /* whether a line that starts with # and no blank is a record too */

    /* The current record. Its fields are trimmed, and last until the next one is taken. */
    io_span *fields;
    int count;
    int filled;   /* fields up to the last that is not empty */
    size_t line;  /* where it starts */
    io_span text; /* of that line, trimmed */
    const char *problem;

    struct io_unquoter *unquoter;
} io_records;

bool io_records_init(io_records *records);
void io_records_free(io_records *records);

/* Moves to the next record that is neither empty nor a comment. Returns false at the end, and
 * when it sets `problem`. */
bool io_next_record(io_records *records);

/* The text of a comment line after its marker; false if the line is no comment. */
bool io_comment_text(io_span line, io_span *text);

#endif
