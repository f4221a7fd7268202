/* Above the data may stand titles, a header, units and a count. The danger is to take a broken
 * first row for one of these, so a line is skipped only if it cannot be a row. */
#include "layout.h"
#include "cell.h"
#include "header.h"

#include <stdlib.h>

enum { SAMPLE = 256 };

typedef struct sample_row {
    io_lines before;
    int count, filled, numbers;
    bool has_text;
} sample_row;

/* The first records under one delimiter. */
typedef struct sample {
    char delimiter;
    sample_row rows[SAMPLE];
    int size;
    int needed;  /* numbers that make a record a data row */
    int width;   /* the commonest among those */
    int typical; /* how many have it */
    bool pure;   /* whether they have only numbers */
    bool has_header;
} sample;

static bool is_value(io_span field) {
    return io_is_numeric_cell(field) || io_is_missing_mark(field);
}

static bool has_width(const sample *seen, const sample_row *row) {
    return row->filled <= seen->width && row->count >= seen->width;
}

static bool is_typical(const sample *seen, const sample_row *row) {
    return row->numbers >= seen->needed && has_width(seen, row);
}

static void take_sample(io_records *records, io_lines start, sample *seen) {
    records->lines = start;
    records->delimiter = seen->delimiter;
    for (io_lines before = start; seen->size < SAMPLE && io_next_record(records);
         before = records->lines) {
        sample_row *row = &seen->rows[seen->size++];
        *row = (sample_row){before, records->count, records->filled, 0, false};
        for (int i = 0; i < records->filled; i++) {
            bool value = is_value(records->fields[i]);
            row->numbers += value;
            row->has_text |= !value && io_length(records->fields[i]) > 0;
        }
    }
    for (int i = 0; i < seen->size; i++) {
        int alike = 0, pure = 0;
        for (int j = i; seen->rows[i].numbers >= seen->needed && j < seen->size; j++) {
            const sample_row *row = &seen->rows[j];
            if (row->count == seen->rows[i].count && row->numbers >= seen->needed) {
                alike++;
                pure += !row->has_text;
            }
        }
        if (alike > seen->typical) {
            seen->typical = alike;
            seen->width = seen->rows[i].count;
            seen->pure = 2 * pure > alike;
        }
    }
}

static io_columns names_of(const io_records *records) {
    return (io_columns){.count = records->filled, .names = records->fields};
}

static void revisit(io_records *records, const sample *seen, int row) {
    records->lines = seen->rows[row].before;
    records->delimiter = seen->delimiter;
    (void)io_next_record(records);
}

/* The last record above the data that names the coordinates, or -1. *first is the first row that
 * looks like all the others. */
static int find_sure_header(const io_reader *reader, io_records *records, const sample *seen,
                            int *first) {
    int header = -1;
    for (*first = 0; *first < seen->size; ++*first) {
        const sample_row *row = &seen->rows[*first];
        revisit(records, seen, *first);
        io_columns names = names_of(records);
        bool sentence = seen->delimiter == IO_BLANKS && row->filled > 2 * seen->width;
        if (row->has_text && !sentence && (header < 0 || row->numbers == 0) &&
            io_names_coordinates(reader, &names))
            header = *first;
        else if (is_typical(seen, row))
            break;
    }
    return header;
}

static bool has_fitting_header(const io_reader *reader, io_records *records, const sample *seen) {
    int first, header = find_sure_header(reader, records, seen, &first);
    return seen->typical > 0 && header >= 0 && has_width(seen, &seen->rows[header]);
}

/* Whether a delimiter explains the text better than one that is tried before it. A few more rows
 * are not enough if they have text: cut at its commas, 1,5;7;2,5 looks like 1,5;2,5. */
static bool is_better(const sample *later, const sample *earlier) {
    if (later->has_header != earlier->has_header)
        return later->has_header;
    if (later->pure)
        return earlier->pure ? later->typical > earlier->typical
                             : 2 * later->typical > earlier->typical;
    return later->typical > 2 * earlier->typical;
}

static void choose_delimiter(const io_reader *reader, io_records *records, io_lines start,
                             const char *candidates, int needed, sample *best) {
    for (const char *candidate = candidates; *candidate; candidate++) {
        sample seen = {.delimiter = *candidate, .needed = needed};
        take_sample(records, start, &seen);
        seen.has_header = has_fitting_header(reader, records, &seen);
        if (candidate == candidates || is_better(&seen, best))
            *best = seen;
    }
}

static bool quotes_first_field(const io_records *records) {
    int quotes = 0;
    for (const char *at = records->text.at; at < records->text.end; at++)
        quotes += *at == '"';
    return *records->text.at == '"' && quotes < 2 * records->filled;
}

static bool is_fraction(io_span field) {
    double value;
    return (io_parse_cell(field, '.', &value) || io_parse_cell(field, ',', &value)) &&
           value > -0x1p53 && value < 0x1p53 && value != (double)(int64_t)value;
}

static void survey_columns(io_records *records, const sample *seen, int first, io_layout *layout) {
    layout->width = seen->width;
    uint64_t rows = 0, quoted = 0, whole = 0, in_order[2] = {0}, number;
    for (int row = first; row < seen->size; row++) {
        if (!is_typical(seen, &seen->rows[row]))
            continue;
        revisit(records, seen, row);
        if (!layout->reference)
            layout->reference = records->line;
        if (records->filled > layout->least_width)
            layout->least_width = records->filled;
        for (int i = 0; i < records->filled; i++) {
            layout->numeric[i] |= is_value(records->fields[i]);
            layout->used[i] |= io_length(records->fields[i]) > 0;
            layout->fractions = layout->fractions || is_fraction(records->fields[i]);
        }
        quoted += quotes_first_field(records);
        if (io_is_count(records->fields[0], &number)) {
            whole++;
            in_order[0] += number == rows;
            in_order[1] += number == rows + 1;
        }
        rows++;
    }
    layout->named_rows = rows > 0 && quoted == rows;
    layout->numbered_rows = rows > 3 && (in_order[0] == rows || in_order[1] == rows);
    /* R quotes the numbers of its rows. */
    layout->numeric[0] &= !(layout->named_rows && whole == rows && layout->least_width > 2);
}

/* R and pandas leave the column of row names out of the header. */
static bool lacks_row_names(const io_records *header, const io_layout *layout) {
    return header->count + 1 == layout->width && (layout->named_rows || layout->numbered_rows);
}

/* Such as 12km, or an accountant's (12). */
static bool starts_like_number(io_span field) {
    while (field.at < field.end && *field.at && strchr("([+-.$", *field.at))
        field.at++;
    return field.at < field.end && io_is_digit(*field.at);
}

/* Such as (m). */
static bool is_bracketed(io_span field) {
    return io_length(field) >= 2 && (*field.at == '(' || *field.at == '[') &&
           (field.end[-1] == ')' || field.end[-1] == ']') && !starts_like_number(field);
}

static bool is_rule(io_span field) {
    while (field.at < field.end && *field.at && strchr("-=:_", *field.at))
        field.at++;
    return field.at == field.end;
}

/* A row of units, or a line drawn under the header. */
static bool is_subheading(const io_records *records, const io_layout *layout) {
    bool any = false;
    for (int i = 0; i < records->filled; i++) {
        io_span field = records->fields[i];
        if (is_value(field))
            return false;
        any |= layout->numeric[i] &&
               (is_bracketed(field) || (io_length(field) > 2 && is_rule(field)) ||
                io_is_one_of(field, "m mm cm km um nm ft in deg degree degrees degrees_east "
                                    "degrees_north \xc2\xb0 rad meters metres feet px unit units"));
    }
    return any;
}

/* A count line: the count alone, before "points", or with the dimension on either side of it. */
static bool take_count(const io_records *records, io_layout *layout) {
    uint64_t first, second, width = (uint64_t)layout->least_width;
    bool worded = records->filled == 2 && io_is_one_of(records->fields[1], "points rows vertices");
    if (layout->count_line || records->filled > 2 || !io_is_count(records->fields[0], &first) ||
        (records->filled >= layout->least_width && !worded))
        return false;
    if (records->filled == 2 && !worded) {
        if (!io_is_count(records->fields[1], &second) || (first != width && second != width))
            return false;
        first = first == width ? second : first;
    }
    layout->announced = first;
    layout->count_line = records->line;
    return true;
}

/* As a row with another delimiter has, but not a date, a drawn line or x1,x2. */
static bool has_delimited_digits(io_span text) {
    for (const char *at = text.at; at + 1 < text.end; at++)
        if (io_is_digit(at[0]) && (io_is_blank(at[1]) || at[1] == ',' || at[1] == ';'))
            return !io_is_letter(*text.at) && !memchr(text.at, ':', io_length(text));
    return false;
}

/* Whether a record that is unlike the data rows is a broken one rather than a title. */
static bool is_broken_row(const io_records *records, const io_layout *layout) {
    int values = 0, fractions = 0, leading = 0;
    bool words = false, near = true;
    for (int i = 0; i < records->filled; i++) {
        io_span field = records->fields[i];
        uint64_t whole;
        near &= !layout->numeric[i] || starts_like_number(field);
        if (is_value(field)) {
            leading += leading == i;
            values += layout->numeric[i];
            fractions += !io_is_count(field, &whole);
        }
        for (const char *at = field.at; at + 1 < field.end; at++)
            words |= io_is_letter(at[0]) && io_is_letter(at[1]);
    }
    if (!words && (values > 0 || has_delimited_digits(records->text)))
        return true;
    if (leading >= 2 || leading == records->filled)
        return true;
    bool fits = records->filled <= layout->width && records->count >= layout->least_width;
    if ((fits && near) || (!layout->numeric[0] && values > 0 && fractions > 0))
        return true;
    /* "Survey 2024" is a title. */
    return fits && values > 0 && (leading > 0 || fractions > 0 || !layout->numeric[0]);
}

/* Copies the current record's fields as the names. Units in brackets make no column of their own
 * between blanks. */
static bool keep_names(io_reader *reader, const io_records *records, io_layout *layout) {
    size_t size = 1;
    for (int i = 0; i < records->count; i++)
        size += io_length(records->fields[i]);
    char *out = layout->name_store = malloc(size);
    if (!out)
        return io_reject(reader, "out of memory");
    int count = 0;
    if (lacks_row_names(records, layout))
        layout->names[count++] = (io_span){out, out};
    int least = 0;
    for (int i = 0; i < records->count; i++) {
        io_span field = records->fields[i];
        if (records->delimiter == IO_BLANKS && i > 0 && is_bracketed(field))
            continue;
        memcpy(out, field.at, io_length(field));
        layout->names[count++] = (io_span){out, out + io_length(field)};
        out += io_length(field);
        least = io_length(field) > 0 ? count : least;
    }
    layout->width = count;
    layout->least_width = least;
    layout->reference = layout->header_line = records->line;
    return true;
}

/* numpy, gnuplot and CloudCompare put the header into the last comment above the data. That, or a
 * last title, need not have the rows' delimiter. */
static bool take_loose_header(io_reader *reader, io_records *records, io_lines start,
                              io_layout *layout) {
    io_lines comment = {0};
    io_span line, text;
    while (io_next_line(&start, &line) && start.line < layout->reference)
        if ((io_comment_text(line, &text) || start.line != layout->count_line) &&
            io_length(io_trim(text)) > 0)
            comment = (io_lines){io_trim(text).at, text.end, start.line - 1};
    const char delimiters[] = {records->delimiter, ',', IO_BLANKS};
    bool done = true;
    for (size_t i = 0; comment.at && !layout->header_line && done && i < sizeof delimiters; i++) {
        records->lines = comment;
        records->delimiter = delimiters[i];
        if (!io_next_record(records))
            continue;
        io_columns names = names_of(records);
        int count = records->filled;
        for (int j = 1; delimiters[i] == IO_BLANKS && j < records->filled; j++)
            count -= is_bracketed(records->fields[j]);
        if (count == layout->least_width && !starts_like_number(records->fields[0]) &&
            io_names_coordinates(reader, &names))
            done = keep_names(reader, records, layout);
    }
    records->delimiter = delimiters[0];
    return done;
}

bool io_numbers_columns(const io_records *records, int first) {
    uint64_t number;
    for (int i = first; i < records->count; i++)
        if (!io_is_count(records->fields[i], &number) || number != (uint64_t)(i - first))
            return false;
    return records->count > first + 1 && (first == 0 || io_length(records->fields[0]) == 0);
}

static bool read_preamble(io_reader *reader, io_records *records, const sample *seen,
                          io_layout *layout) {
    int first, header = find_sure_header(reader, records, seen, &first);
    survey_columns(records, seen, first, layout);
    bool sure = header >= 0;
    int row = 0, titles = 0;
    for (; row < seen->size && row <= first; row++) {
        revisit(records, seen, row);
        if (row == 0 && !sure && io_numbers_columns(records, 1)) {
            header = row++;
            break;
        }
        if (row == first)
            break;
        if ((sure && row == header) || take_count(records, layout) ||
            (header >= 0 && row > header && is_subheading(records, layout)))
            continue;
        if (sure ? row > header || !seen->rows[row].has_text : is_broken_row(records, layout))
            break;
        titles++;
        bool fits = records->filled <= layout->width && records->filled >= layout->least_width;
        if (!sure)
            header = seen->rows[row].numbers == 0 && (fits || lacks_row_names(records, layout))
                         ? row
                         : -1;
    }
    layout->data = row < seen->size ? seen->rows[row].before : records->lines;
    if (header >= row)
        header = -1;
    if (header >= 0) {
        revisit(records, seen, header);
        return keep_names(reader, records, layout);
    }
    if (!take_loose_header(reader, records, seen->rows[0].before, layout))
        return false;
    if (titles > 0 && !layout->header_line)
        io_note(reader, "skipping %d line%s of text above the data", titles, titles > 1 ? "s" : "");
    return true;
}

/* With no row of two numbers, says what is wrong with the likeliest row. */
static bool reject_sample(io_reader *reader, io_records *records, io_lines start) {
    records->lines = start;
    records->delimiter = IO_BLANKS;
    for (int row = 0; row < SAMPLE && io_next_record(records); row++)
        for (const char *at = records->text.at; at < records->text.end; at++)
            if (io_is_digit(*at) && (at == records->text.at || !io_is_letter(at[-1]))) {
                reader->place = records->line;
                return io_reject(reader, "expected a row of two or more numbers, but found '%s'%s",
                                 io_quote(records->text).text,
                                 io_is_number(records->text) ? "; 1D points need --dim 1" : "");
            }
    if (records->problem)
        reader->place = records->line;
    return io_reject(reader, "%s", records->problem ? records->problem : "there are no data rows");
}

bool io_find_layout(io_reader *reader, io_records *records, io_layout *layout) {
    io_lines start = io_all_lines(reader), after = start;
    const char *candidates = "\t;|, ";
    char declared[2] = {0};
    io_span line;
    if (io_next_line(&after, &line) && io_starts_with(line, "sep=") && io_length(line) > 4 &&
        io_length(io_trim(line)) <= 5 && line.at[4] && !strchr("\r\"", line.at[4])) {
        declared[0] = line.at[4];
        candidates = declared;
        start = after;
    }
    sample seen = {0};
    choose_delimiter(reader, records, start, candidates, 2, &seen);
    if (seen.typical == 0) {
        choose_delimiter(reader, records, start, candidates, 1, &seen);
        if (seen.typical == 0 || !(seen.has_header || reader->options->dim == 1))
            return reject_sample(reader, records, start);
    }
    return read_preamble(reader, records, &seen, layout);
}
