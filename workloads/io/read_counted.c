/* Text formats that announce a count and then give one row a line: Triangle's and TetGen's .node
 * and .ele, Qhull's, OFF, and chemistry's XYZ. */
#include "formats.h"

#include <inttypes.h>

enum { MAX_WORDS = IO_MAX_COLUMNS + 2 };

typedef struct rows {
    uint64_t count;
    int skipped;   /* words before the columns */
    int width;     /* all words in a row, or 0 for as many as the first has */
    int needed;    /* the least number of columns */
    bool numbered; /* whether the first word counts the rows, from 0 or 1 */
} rows;

static bool check_number(io_reader *reader, io_span word) {
    io_table *table = reader->table;
    uint64_t number;
    bool whole = io_is_count(word, &number);
    if (table->rows == 0 && whole && number <= 1)
        table->first_number = (int)number;
    if (whole && number == table->rows + (size_t)table->first_number)
        return true;
    return io_reject(reader, "expected the row's number, %zu, but found '%s'",
                     table->rows + (size_t)table->first_number, io_quote(word).text);
}

static bool read_rows(io_reader *reader, io_lines *lines, rows shape) {
    int least = shape.skipped + shape.needed;
    if (!io_expect_rows(reader, shape.count, 2 * (size_t)least,
                        (size_t)(lines->end - lines->at) + 1))
        return false;
    for (uint64_t row = 0; row < shape.count; row++) {
        io_span line, words[MAX_WORDS];
        bool found = io_next_content(lines, &line);
        reader->place = lines->line;
        if (!found)
            return io_reject(reader,
                             "the file is truncated: it ends after %" PRIu64 " of %" PRIu64 " rows",
                             row, shape.count);
        int count = io_split_words(line, words, MAX_WORDS);
        if (!shape.width)
            shape.width = count > least ? count : least;
        if (count != shape.width)
            return io_reject(reader, "ragged row: it has %d field%s instead of %d", count,
                             count == 1 ? "" : "s", shape.width);
        if ((shape.numbered && !check_number(reader, words[0])) ||
            !io_add_words(reader, words + shape.skipped))
            return false;
    }
    return true;
}

static bool expect_end(io_reader *reader, io_lines *lines) {
    io_span line;
    if (!io_next_content(lines, &line))
        return true;
    reader->place = lines->line;
    return io_reject(reader, "there are more rows than the header's count announces");
}

/* How many whole numbers make up the line, or -1 if it is not at most `room` of them. */
static int parse_counts(io_span line, uint64_t *counts, int room) {
    int count = 0;
    for (io_span word; io_length(word = io_next_word(&line)) > 0; count++)
        if (count == room || !io_is_count(word, &counts[count]))
            return -1;
    return count;
}

static int next_counts(io_lines *lines, uint64_t *counts, int room) {
    io_span line;
    return io_next_content(lines, &line) ? parse_counts(line, counts, room) : -1;
}

/* ---- Triangle and TetGen --------------------------------------------------------------------- */

bool io_looks_like_node(const io_reader *reader) {
    io_lines lines = io_all_lines(reader);
    uint64_t header[4], first, number, seen = 0;
    if (next_counts(&lines, header, 4) != 4 || header[1] < 2 || header[1] > 3 || header[3] > 1)
        return false;
    for (io_span line, word; seen < 3 && io_next_content(&lines, &line); seen++) {
        if ((uint64_t)io_split_words(line, &word, 1) != 1 + header[1] + header[2] + header[3] ||
            !io_is_count(word, seen ? &number : &first) || first > 1 ||
            (seen && number != first + seen))
            return false;
    }
    return seen == 3 && header[0] >= 3;
}

/* Both headers are the rows, their columns, and how many further numbers of two kinds follow. */
static bool read_numbered(io_reader *reader, int header_size, const char *expected) {
    io_lines lines = io_all_lines(reader);
    uint64_t header[4] = {0};
    int given = next_counts(&lines, header, header_size);
    reader->place = lines.line;
    if (given < 2 || header[1] < 1 || header[3] > 1)
        return io_reject(reader, "expected a header of %s", expected);
    if (header[1] + header[2] + header[3] > IO_MAX_COLUMNS)
        return io_reject(reader, "more columns than the limit of %d", IO_MAX_COLUMNS);
    int columns = (int)(header[1] + header[2] + header[3]);
    return io_select_leading(reader, columns, (int)header[1]) &&
           read_rows(reader, &lines, (rows){header[0], 1, 1 + columns, columns, true}) &&
           expect_end(reader, &lines);
}

bool io_read_node(io_reader *reader) {
    return read_numbered(reader, 4, "points, dimension, attributes and boundary markers");
}

bool io_read_ele(io_reader *reader) {
    if (reader->options->content != IO_INDICES)
        return io_reject(reader,
                         "an .ele file holds simplices; their points are in its .node file");
    if (!read_numbered(reader, 3, "simplices, corners and attributes"))
        return false;
    io_table *table = reader->table;
    for (size_t i = 0; i < table->rows * (size_t)table->columns; i++)
        table->values[i] -= table->first_number;
    return true;
}

/* ---- Qhull ----------------------------------------------------------------------------------- */

static bool parse_qhull_header(io_lines *lines, uint64_t *dim, uint64_t *count) {
    io_span line;
    return io_next_content(lines, &line) && io_is_count(io_next_word(&line), dim) && *dim >= 1 &&
           *dim <= IO_MAX_COLUMNS && !io_is_number(io_next_word(&line)) &&
           next_counts(lines, count, 1) == 1;
}

bool io_looks_like_qhull(const io_reader *reader) {
    io_lines lines = io_all_lines(reader);
    uint64_t dim, count;
    io_span line;
    return parse_qhull_header(&lines, &dim, &count) && io_next_content(&lines, &line) &&
           io_split_words(line, NULL, 0) > 1;
}

bool io_read_qhull(io_reader *reader) {
    io_lines lines = io_all_lines(reader);
    uint64_t dim, count;
    bool parsed = parse_qhull_header(&lines, &dim, &count);
    reader->place = lines.line;
    if (!parsed)
        return io_reject(reader, "expected the dimension on one line and the count on the next");
    return io_select_leading(reader, (int)dim, (int)dim) &&
           read_rows(reader, &lines, (rows){count, 0, (int)dim, (int)dim, false}) &&
           expect_end(reader, &lines);
}

/* ---- OFF ------------------------------------------------------------------------------------- */

/* The letters before OFF: ST, C and N add columns, 4 a homogeneous one, n a dimension. */
static bool take_off_keyword(io_span *line, io_span *prefix) {
    const char *at = line->at;
    while (at < line->end && *at && strchr("STCN4n", *at))
        at++;
    if (line->end - at < 3 || memcmp(at, "OFF", 3) != 0 ||
        (at + 3 < line->end && !io_is_blank(at[3]) && !io_is_digit(at[3])))
        return false;
    *prefix = (io_span){line->at, at};
    *line = io_trim((io_span){at + 3, line->end});
    return true;
}

bool io_looks_like_off(const io_reader *reader) {
    io_lines lines = io_all_lines(reader);
    io_span line, prefix;
    return io_next_content(&lines, &line) && take_off_keyword(&line, &prefix) &&
           (io_length(line) == 0 || io_is_digit(*line.at) || io_is_word(line, "BINARY"));
}

/* The faces are no points, but a file that lacks some is damaged. */
static bool skip_faces(io_reader *reader, io_lines *lines, uint64_t count) {
    for (uint64_t face = 0; face < count; face++) {
        io_span line, first;
        uint64_t corners;
        bool found = io_next_content(lines, &line);
        reader->place = lines->line;
        if (!found)
            return io_reject(
                reader, "the file is truncated: it ends after %" PRIu64 " of %" PRIu64 " faces",
                face, count);
        int words = io_split_words(line, &first, 1);
        if (!io_is_count(first, &corners) || (uint64_t)words <= corners)
            return io_reject(reader, "'%s' is no face: the file is truncated, or a count is wrong",
                             io_quote(line).text);
    }
    return true;
}

bool io_read_off(io_reader *reader) {
    io_lines lines = io_all_lines(reader);
    io_span line = io_span_of(""), prefix = line;
    (void)io_next_content(&lines, &line);
    (void)take_off_keyword(&line, &prefix);
    reader->place = lines.line;
    if (io_is_word(line, "BINARY") || memchr(prefix.at, '4', io_length(prefix)))
        return io_reject(reader, "binary and homogeneous OFF are not supported");
    int has_dim = memchr(prefix.at, 'n', io_length(prefix)) != NULL;
    uint64_t counts[4] = {0};
    int given = parse_counts(line, counts, 3 + has_dim);
    while (given >= 0 && given < 1 + has_dim) {
        int more = next_counts(&lines, counts + given, 3 + has_dim - given);
        given = more < 0 ? -1 : given + more;
    }
    reader->place = lines.line;
    uint64_t dim = has_dim ? counts[0] : 3;
    if (given < 2 + has_dim || dim < 1 || dim > IO_MAX_COLUMNS)
        return io_reject(reader, "expected OFF's counts of vertices, faces and edges");
    uint64_t faces = counts[has_dim + 1];
    return io_select_leading(reader, (int)dim, (int)dim) &&
           read_rows(reader, &lines, (rows){counts[has_dim], 0, 0, (int)dim, false}) &&
           skip_faces(reader, &lines, faces) && (faces > 0 || expect_end(reader, &lines));
}

/* ---- Chemistry's XYZ ------------------------------------------------------------------------- */

/* The word at which an atom's position starts: extended XYZ declares it in the comment line, as in
 * Properties=species:S:1:pos:R:3. Returns -1 if that has no usable position. */
static int position_column(io_span comment) {
    io_span word;
    do
        word = io_next_word(&comment);
    while (io_length(word) > 0 && !io_starts_with(word, "Properties="));
    if (io_length(word) == 0)
        return 1;
    word.at += strlen("Properties=");
    word.at += word.at < word.end && *word.at == '"';
    uint64_t column = 0, width;
    while (column + 3 <= MAX_WORDS) {
        io_span parts[3];
        for (int i = 0; i < 3; i++) {
            const char *colon = memchr(word.at, ':', io_length(word));
            parts[i] = (io_span){word.at, colon ? colon : word.end};
            word.at = colon ? colon + 1 : word.end;
        }
        if (io_is_one_of(parts[0], "pos positions"))
            return (int)column;
        if (!io_is_count(parts[2], &width))
            break;
        column += width;
    }
    return -1;
}

/* Whether three numbers follow the line's first word. */
static bool has_position(io_span line) {
    (void)io_next_word(&line);
    for (int i = 0; i < 3; i++) {
        io_span word = io_next_word(&line);
        if (!io_is_number(word) && !io_is_missing_mark(word))
            return false;
    }
    return true;
}

bool io_looks_like_chemical(const io_reader *reader) {
    io_lines lines = io_all_lines(reader);
    uint64_t count;
    io_span comment, atom, words[2];
    if (next_counts(&lines, &count, 1) != 1 || !io_next_line(&lines, &comment) ||
        !io_next_content(&lines, &atom))
        return false;
    if (memmem(comment.at, io_length(comment), "Properties=", strlen("Properties=")))
        return true;
    /* A count line may also stand above a table, with or without a header. */
    int width = io_split_words(comment, words, 2);
    if (width >= 4 && width == io_split_words(atom, NULL, 0) &&
        (has_position(comment) || io_is_one_of(words[0], "x y z") ||
         io_is_one_of(words[1], "x y z")))
        return false;
    if (!has_position(atom))
        return false;
    uint64_t atomic_number;
    if (io_is_count(io_next_word(&(io_span){atom.at, atom.end}), &atomic_number))
        return atomic_number <= 118 && io_has_extension(reader->name, ".xyz");
    return io_is_letter(*atom.at);
}

bool io_read_chemical(io_reader *reader) {
    io_lines lines = io_all_lines(reader);
    uint64_t count, next;
    io_span comment;
    bool parsed = next_counts(&lines, &count, 1) == 1 && io_next_line(&lines, &comment);
    reader->place = lines.line;
    if (!parsed)
        return io_reject(reader, "expected the number of atoms, then a comment line");
    int column = position_column(comment);
    if (column < 0)
        return io_reject(reader, "the Properties have no position (pos:R:3)");
    if (!io_select_leading(reader, 3, 3) ||
        !read_rows(reader, &lines, (rows){count, column, 0, 3, false}))
        return false;
    io_lines rest = lines;
    bool more = next_counts(&rest, &next, 1) == 1;
    if (!more && !expect_end(reader, &lines))
        return false;
    io_note(reader, "chemistry XYZ: using the %" PRIu64 " atoms of the first frame%s", count,
            more ? "; later frames are ignored" : "");
    return true;
}
