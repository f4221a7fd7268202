/* Wavefront OBJ: the points are the `v` lines. */
#include "formats.h"

#include <inttypes.h>

bool io_looks_like_obj(const io_reader *reader) {
    io_lines lines = io_all_lines(reader);
    io_span line;
    for (int seen = 0; seen < 64 && io_next_content(&lines, &line); seen++) {
        io_span keyword = io_next_word(&line);
        if (io_length(keyword) == 1 && *keyword.at == 'v')
            return io_is_number(io_next_word(&line));
        if (!io_is_one_of(keyword, "vn vt mtllib usemtl o g s"))
            return false;
    }
    return false;
}

/* The highest vertex that a face uses. */
static uint64_t highest_corner(io_span corners) {
    uint64_t highest = 0, vertex;
    for (io_span word; io_length(word = io_next_word(&corners)) > 0;) {
        const char *slash = memchr(word.at, '/', io_length(word));
        if (io_parse_count(word.at, slash ? slash : word.end, &vertex) && vertex > highest)
            highest = vertex;
    }
    return highest;
}

bool io_read_obj(io_reader *reader) {
    if (!io_select_leading(reader, 3, 3))
        return false;
    io_lines lines = io_all_lines(reader);
    uint64_t highest = 0;
    size_t highest_line = 0;
    for (io_span line; io_next_content(&lines, &line);) {
        io_span keyword = io_next_word(&line), words[3];
        reader->place = lines.line;
        if (io_is_word(keyword, "v")) {
            int count = io_split_words(line, words, 3);
            if (count < 3)
                return io_reject(reader, "missing coordinate: the vertex has %d of 3", count);
            if (!io_add_words(reader, words))
                return false;
        } else if (io_is_word(keyword, "f") && highest_corner(line) > highest) {
            highest = highest_corner(line);
            highest_line = lines.line;
        }
    }
    reader->place = highest_line;
    if (highest > reader->table->rows)
        return io_reject(reader,
                         "a face uses vertex %" PRIu64 ", but there are only %zu: some are missing",
                         highest, reader->table->rows);
    return true;
}
