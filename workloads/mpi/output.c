/* Each rank writes its own range of rank 0's temporary file. Standard output, pipes and gzip have
 * no ranges, so there the blocks pass through rank 0, rank after rank. */
#include "mpi/output.h"

#include "io/npy.h"
#include "io/number.h"
#include "io/output.h"
#include "mpi/file.h"
#include "mpi/stats.h"

#include <limits.h>
#include <stdio.h>

enum {
    BLOCK_ROWS = 1 << 14,
    BLOCK_NUMBERS = BLOCK_ROWS * (POINT_MAX_DIM + 1),
    BLOCK_BYTES = BLOCK_NUMBERS * sizeof "-9223372036854775808" + IO_NUMBER_SIZE
};

/* What rank 0 tells the others. */
typedef struct target {
    io_format format;
    char name[PATH_MAX], temporary[PATH_MAX]; /* the second is empty for a stream */
    char header[IO_NPY_HEADER_SIZE];
    size_t header_size;
} target;

typedef struct encoder {
    const result *part;
    result_reader *read;
    io_format format;
    int width;
    result_cursor cursor;
    int64_t *numbers;
    char *text;
} encoder;

static void describe(const cli_output *output, const encoder *rows, char letter, target *file) {
    file->format = output->format;
    (void)snprintf(file->name, sizeof file->name, "%s", output->path);
    if (output->file->temporary && !output->file->gzip)
        (void)snprintf(file->temporary, sizeof file->temporary, "%s", output->file->temporary);
    if (output->format == IO_NPY) {
        io_array array = {.type = IO_INT64, .rows = rows->part->total, .columns = rows->width};
        io_npy_format_header(file->header, &array);
        file->header_size = IO_NPY_HEADER_SIZE;
    }
    for (int i = 0; output->format == IO_CSV && i < rows->width; i++)
        file->header_size += sprintf(file->header + file->header_size, "%c%d%c", letter, i,
                                     i + 1 < rows->width ? ',' : '\n');
}

/* Returns how many it put in rows->numbers. */
static size_t next_numbers(encoder *rows) {
    stats_enter(PHASE_EXTRACT);
    size_t count = rows->read(rows->part, &rows->cursor, rows->numbers, BLOCK_ROWS);
    stats_enter(PHASE_WRITE);
    return count * rows->width;
}

/* Returns its size, which is 0 after the last. */
static size_t next_block(encoder *rows, const void **block) {
    size_t count = next_numbers(rows);
    *block = rows->numbers;
    if (rows->format == IO_NPY)
        return count * sizeof *rows->numbers;
    char *at = rows->text, delimiter = rows->format == IO_CSV ? ',' : ' ';
    for (size_t i = 0; i < count;) {
        for (int column = 0; column < rows->width; column++) {
            at = io_format_integer(at, rows->numbers[i++]);
            *at++ = delimiter;
        }
        at[-1] = '\n';
    }
    *block = rows->text;
    return (size_t)(at - rows->text);
}

/* For a number from -1 to below 10^18. */
static size_t digits(int64_t number) {
    size_t count = number < 0 ? 2 : 1;
    for (int64_t power = 10; power <= number; power *= 10)
        count++;
    return count;
}

/* Takes a copy, whose cursor it uses up. */
static uint64_t total_bytes(encoder rows) {
    if (rows.format == IO_NPY)
        return rows.part->count * rows.width * sizeof *rows.numbers;
    uint64_t bytes = 0;
    for (size_t count; (count = rows.read(rows.part, &rows.cursor, rows.numbers, BLOCK_ROWS));)
        for (size_t i = 0; i < count * rows.width; i++)
            bytes += digits(rows.numbers[i]) + 1;
    return bytes;
}

/* The header comes last, so even the temporary file is no .npy file until it is whole. */
static void write_ranges(team all, const target *to, encoder *rows) {
    uint64_t bytes = all.rank + 1 < all.size ? total_bytes(*rows) : 0;
    uint64_t offset = to->header_size + team_sum_before(all, bytes);
    shared_file file;
    file_open(&file, to->temporary, to->name, MPI_MODE_WRONLY);
    const void *block;
    for (size_t size; file.fine && (size = next_block(rows, &block)); offset += size)
        file_write(&file, offset, block, size);
    file_close(all, &file);
}

static void write_stream(team all, io_output *stream, encoder *rows) {
    const void *block;
    size_t size;
    do {
        size = next_block(rows, &block);
        if (all.rank == 0)
            io_put(stream, block, size);
        else
            team_send_block(all, 0, block, size);
    } while (size > 0);
    for (int rank = 1; all.rank == 0 && rank < all.size; rank++)
        while ((size = team_receive_block(all, rank, rows->text, BLOCK_BYTES)))
            io_put(stream, rows->text, size);
}

void output_write(team all, const cli_output *output, const result *part, result_reader *read,
                  char letter) {
    stats_enter(PHASE_WRITE);
    encoder rows = {.part = part,
                    .read = read,
                    .width = (int)part->own->mesh.dim + 1,
                    .numbers = cli_allocate(BLOCK_NUMBERS, sizeof(int64_t)),
                    .text = cli_allocate(BLOCK_BYTES, 1)};
    target to = {0};
    if (all.rank == 0)
        describe(output, &rows, letter, &to);
    MPI_Bcast(&to, sizeof to, MPI_BYTE, 0, all.comm);
    rows.format = to.format;
    if (*to.temporary)
        write_ranges(all, &to, &rows);
    if (all.rank == 0)
        io_put(output->file, to.header, to.header_size);
    if (!*to.temporary)
        write_stream(all, output->file, &rows);
    free(rows.numbers);
    free(rows.text);
}
