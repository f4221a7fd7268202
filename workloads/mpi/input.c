/* Ranks read their own slices of a .npy file. Rank 0 parses anything else and deals it out. */
#include "mpi/input.h"

#include "io/npy.h"
#include "mpi/file.h"

#include <stdio.h>
#include <sys/stat.h>

enum {
    SLICE_BLOCK_BYTES = 1 << 20,
    DEALT_POINTS = 1024,
    START_AGAIN = 1 /* the size of a block that says so; an empty one ends the stream */
};

static row_point point_of(const double *values, int columns, uint64_t row) {
    row_point made = {.row = (int64_t)row};
    for (int axis = 0; axis < columns && axis < POINT_MAX_DIM; axis++)
        made.at[axis] = values[axis];
    return made;
}

static bool check_table(const char *path, uint64_t rows, int dim, io_error *error) {
    if (rows == 0)
        return io_fail(error, "%s: there are no data rows", io_display_name(path));
    if (dim >= 2 && dim <= POINT_MAX_DIM)
        return true;
    return io_fail(error, "%s: the points are %dD, but %s works in 2D and 3D%s",
                   io_display_name(path), dim, cli_program,
                   dim > 2 ? "; use fewer coordinates with --dim or --columns" : "");
}

/* ---- Slices ---------------------------------------------------------------------------------- */

typedef struct slice {
    point_list *points;
    uint64_t first;
} slice;

/* Whether the path is a plain .npy file. Fails if it is a damaged one. */
static bool find_header(const char *path, const char *format, io_npy_header *header) {
    static char start[IO_NPY_MAX_HEADER];
    struct stat status;
    if ((format && strcmp(format, "npy") != 0) || strcmp(path, "-") == 0 ||
        stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    size_t size = fread(start, 1, sizeof start, file);
    (void)fclose(file);
    if (!io_source_starts_with(&(io_source){.data = start, .size = size}, IO_NPY_MAGIC))
        return false;
    io_error error;
    if (!io_npy_parse_header(path, start, size, (uint64_t)status.st_size, header, &error))
        cli_fail("%s", error.message);
    return true;
}

static void keep_row(void *context, size_t row, const double *values, int columns) {
    const slice *own = context;
    *points_extend(own->points, 1) = point_of(values, columns, own->first + row);
}

/* The block is laid out as a .npy array of fewer rows. Columns that are not picked may stay unread.
 */
static void read_block(shared_file *file, const io_npy_header *header, uint64_t first,
                       const io_npy_header *layout, const io_reader *reader, char *block) {
    size_t column_bytes = layout->rows * header->type.size;
    if (!header->column_major)
        file_read(file, io_npy_offset(header, first, 0), block, column_bytes * header->columns);
    for (int i = 0; header->column_major && i < reader->pick_count; i++)
        file_read(file, io_npy_offset(header, first, reader->picks[i]),
                  block + io_npy_offset(layout, 0, reader->picks[i]), column_bytes);
}

static void read_slice(team all, const io_npy_header *header, io_read_options options,
                       input *result) {
    slice own = {&result->points, team_share(header->rows, all.rank, all.size)};
    uint64_t end = team_share(header->rows, all.rank + 1, all.size);
    options.sink = keep_row;
    options.sink_context = &own;
    shared_file file;
    file_open(&file, result->path, result->path, MPI_MODE_RDONLY);
    io_table table = {0};
    io_reader reader = {
        .name = result->path, .options = &options, .error = &file.error, .table = &table};
    file.fine = file.fine && io_npy_select(&reader, header) &&
                check_table(result->path, header->rows, table.columns, &file.error);
    team_require(all, file.fine, &file.error);

    size_t row_bytes = header->columns * header->type.size;
    size_t block_rows = SLICE_BLOCK_BYTES / row_bytes + 1;
    char *block = cli_allocate(block_rows, row_bytes);
    reader.data = block;
    own.points->items =
        array_reserve(NULL, &own.points->capacity, end - own.first, sizeof *own.points->items);
    io_npy_header layout = *header;
    layout.data_offset = 0;
    for (uint64_t first = own.first; first < end && file.fine; first += layout.rows) {
        layout.rows = end - first < block_rows ? end - first : block_rows;
        read_block(&file, header, first, &layout, &reader, block);
        file.fine = file.fine && io_npy_add_rows(&reader, &layout, first);
    }
    result->dim = table.columns;
    result->rows = header->rows;
    free(block);
    io_table_free(&table);
    file_close(all, &file);
}

/* ---- Streams --------------------------------------------------------------------------------- */

typedef struct dealer {
    team all;
    point_list *own;
    size_t dealt, count; /* blocks, and points in the present one */
    row_point block[DEALT_POINTS];
} dealer;

static void tell_others(const dealer *stream, size_t bytes) {
    for (int rank = 1; rank < stream->all.size; rank++)
        team_send_block(stream->all, rank, stream->block, bytes);
}

static void deal_block(dealer *stream) {
    int rank = (int)(stream->dealt++ % stream->all.size);
    size_t bytes = stream->count * sizeof(row_point);
    if (rank == 0)
        memcpy(points_extend(stream->own, stream->count), stream->block, bytes);
    else
        team_send_block(stream->all, rank, stream->block, bytes);
    stream->count = 0;
}

static void deal_row(void *context, size_t row, const double *values, int columns) {
    dealer *stream = context;
    if (row == 0) {
        tell_others(stream, START_AGAIN);
        stream->own->count = stream->dealt = stream->count = 0;
    }
    if (stream->count == DEALT_POINTS)
        deal_block(stream);
    stream->block[stream->count++] = point_of(values, columns, row);
}

static bool deal_file(team all, io_read_options options, input *result, io_error *error) {
    dealer stream = {.all = all, .own = &result->points};
    options.sink = deal_row;
    options.sink_context = &stream;
    io_table table;
    bool fine = io_read(result->path, &options, &table, error) &&
                check_table(result->path, table.rows, table.columns, error);
    if (fine)
        deal_block(&stream);
    tell_others(&stream, 0);
    result->dim = table.columns;
    io_table_free(&table);
    return fine;
}

static void take_blocks(team all, point_list *own) {
    for (size_t bytes = START_AGAIN; bytes > 0;) {
        size_t before = bytes == START_AGAIN ? 0 : own->count;
        own->count = before;
        bytes = team_receive_block(all, 0, points_extend(own, DEALT_POINTS),
                                   DEALT_POINTS * sizeof(row_point));
        own->count = before + bytes / sizeof(row_point);
    }
}

static void read_stream(team all, io_read_options options, input *result) {
    io_error error;
    if (all.rank > 0)
        take_blocks(all, &result->points);
    team_require(all, all.rank > 0 || deal_file(all, options, result, &error), &error);
    MPI_Bcast(&result->dim, 1, MPI_INT, 0, all.comm);
    result->rows = team_sum(all, result->points.count);
}

input input_read(team all, const char *path, io_read_options options) {
    struct {
        bool found;
        io_npy_header header;
    } npy = {0};
    if (team_lead())
        npy.found = find_header(path, options.format, &npy.header);
    else
        options.note = NULL;
    team_follow();
    MPI_Bcast(&npy, sizeof npy, MPI_BYTE, 0, all.comm);
    input result = {.path = path};
    if (npy.found)
        read_slice(all, &npy.header, options, &result);
    else
        read_stream(all, options, &result);
    return result;
}
