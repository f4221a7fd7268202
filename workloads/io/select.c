/* From the options and what a file offers to the columns that are read. */
#include "header.h"

io_columns io_leading_columns(int count, int usual) {
    io_columns columns = {.count = count, .usual = usual};
    for (int i = 0; i < count && i < IO_MAX_COLUMNS; i++)
        columns.offered[columns.offered_count++] = i;
    return columns;
}

bool io_select_leading(io_reader *reader, int count, int usual) {
    io_columns columns = io_leading_columns(count, usual);
    io_span names[IO_MAX_COLUMNS];
    for (int i = 0; i < columns.offered_count; i++)
        names[i] = io_span_of(i == 0 ? "x" : i == 1 ? "y" : i == 2 ? "z" : "");
    if (count <= IO_MAX_COLUMNS)
        columns.names = names;
    if (usual <= IO_MAX_COLUMNS)
        columns.offered_count = usual;
    return io_select(reader, &columns);
}

bool io_next_listed(io_span *list, io_span *item) {
    if (!list->at)
        return false;
    const char *comma = memchr(list->at, ',', io_length(*list));
    *item = io_trim((io_span){list->at, comma ? comma : list->end});
    list->at = comma ? comma + 1 : NULL;
    return true;
}

static bool reject_name(io_reader *reader, const io_columns *columns, io_span name) {
    if (!columns->names)
        return io_reject(reader,
                         "no column is named '%s', as there is no header; give --columns "
                         "numbers from 1",
                         io_quote(name).text);
    return io_reject(reader, "no column is named '%s'; the columns are %s", io_quote(name).text,
                     io_list_names(columns).text);
}

static bool find_column(io_reader *reader, const io_columns *columns, io_span item, int *column) {
    uint64_t number;
    if (io_is_count(item, &number)) {
        if (number < 1 || number > (uint64_t)columns->count)
            return io_reject(reader, "there is no column %s: the columns count from 1 to %d",
                             io_quote(item).text, columns->count);
        *column = (int)number - 1;
        return true;
    }
    int matches = io_find_name(columns, item, column);
    if (matches > 1)
        return io_reject(reader, "%d columns are named '%s'; give --columns numbers from 1",
                         matches, io_quote(item).text);
    return matches == 1 || reject_name(reader, columns, item);
}

static bool offer_listed(io_reader *reader, const io_columns *file, io_columns *listed) {
    io_span list = io_span_of(reader->options->columns), item;
    int count = 0;
    for (; io_next_listed(&list, &item); count++) {
        if (count == IO_MAX_COLUMNS)
            return io_reject(reader, "--columns lists more than %d columns", IO_MAX_COLUMNS);
        if (!find_column(reader, file, item, &listed->offered[count]))
            return false;
        for (int i = 0; i < count; i++)
            if (listed->offered[i] == listed->offered[count])
                return io_reject(reader, "--columns lists '%s' twice", io_quote(item).text);
    }
    listed->usual = listed->offered_count = count;
    /* Listing the file's own x and y leaves its z as the height. */
    if (count == 2 && file->offered_count > 2 && reader->options->dim <= 2 &&
        reader->options->content == IO_POINTS && listed->offered[0] == file->offered[0] &&
        listed->offered[1] == file->offered[1])
        listed->offered[listed->offered_count++] = file->offered[2];
    return true;
}

static bool pick_boxes(io_reader *reader, const io_columns *columns) {
    int file_dim = columns->usual / 2, dim = reader->options->dim ? reader->options->dim : file_dim;
    if (columns->usual % 2 != 0)
        return io_reject(reader,
                         "a box is all its lows, then all its highs, but there are %d columns; "
                         "choose an even number with --columns",
                         columns->usual);
    if (dim > file_dim)
        return io_reject(reader, "--dim is %d, but the boxes have only %d dimensions", dim,
                         file_dim);
    for (int i = 0; i < dim; i++) {
        reader->picks[i] = columns->offered[i];
        reader->picks[dim + i] = columns->offered[file_dim + i];
    }
    reader->pick_count = reader->table->columns = 2 * dim;
    return true;
}

bool io_select(io_reader *reader, const io_columns *columns) {
    const io_read_options *options = reader->options;
    io_columns listed = {0};
    if (options->columns) {
        if (!offer_listed(reader, columns, &listed))
            return false;
        columns = &listed;
    }
    int dim = options->dim && options->content != IO_BOXES ? options->dim : columns->usual;
    if (dim == 0)
        return io_reject(reader, "a row has no coordinates");
    if (dim > IO_MAX_COLUMNS)
        return io_reject(reader,
                         "%d coordinates a row are beyond the limit of %d; is each point a column "
                         "instead of a row?",
                         dim, IO_MAX_COLUMNS);
    if (options->content == IO_BOXES)
        return pick_boxes(reader, columns);
    if (dim > columns->offered_count)
        return io_reject(reader, "--dim is %d, but %s only %d coordinates", dim,
                         options->columns ? "--columns gives" : "the points have",
                         columns->offered_count);
    reader->table->columns = dim;
    reader->pick_count = dim + (options->want_heights && dim == 2 && columns->offered_count > 2);
    reader->height_is_optional = columns->usual == 2;
    memcpy(reader->picks, columns->offered, (size_t)reader->pick_count * sizeof(int));
    return true;
}
