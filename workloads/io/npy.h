/* The header of NumPy's .npy files, for programs that read or write the data themselves. */
#ifndef IO_NPY_H
#define IO_NPY_H

#include "reader.h"
#include "scalar.h"

#define IO_NPY_MAGIC "\x93NUMPY"

typedef struct io_npy_header {
    io_scalar type;
    bool column_major;
    uint64_t rows, columns; /* shape (n,) is one column */
    size_t data_offset;
} io_npy_header;

enum {
    IO_NPY_MAX_HEADER = 1 << 16, /* the most that io_npy_parse_header() needs to see */
    IO_NPY_HEADER_SIZE = 128     /* what io_npy_format_header() writes, for any shape */
};

/* Parses the first `size` bytes of a file, and checks the shape against its whole `file_size`. */
bool io_npy_parse_header(const char *name, const char *data, size_t size, uint64_t file_size,
                         io_npy_header *header, io_error *error);

/* Where an element is in the file. */
static inline uint64_t io_npy_offset(const io_npy_header *header, uint64_t row, uint64_t column) {
    uint64_t index =
        header->column_major ? column * header->rows + row : row * header->columns + column;
    return header->data_offset + index * (uint64_t)header->type.size;
}

/* Applies the reader's options to the array's columns. */
bool io_npy_select(io_reader *reader, const io_npy_header *header);

/* Adds the rows of the array in the reader's data, which may be a file's from row `first` on. */
bool io_npy_add_rows(io_reader *reader, const io_npy_header *header, uint64_t first);

/* For an array in this machine's byte order; its `data` is not used. */
void io_npy_format_header(char header[IO_NPY_HEADER_SIZE], const io_array *array);

#endif
