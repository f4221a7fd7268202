/* Point files in, tables and meshes out: the file layer of the command-line programs.
 *
 * It knows no geometry and prints nothing. A function that returns false has filled in `error`. */
#ifndef IO_IO_H
#define IO_IO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define IO_PRINTF(string, first) __attribute__((format(printf, string, first)))

#define IO_MAX_ROWS ((size_t)INT32_MAX)
enum {
    IO_MAX_COLUMNS = 256,          /* numbers kept from a row */
    IO_MAX_FIELDS = 16384,         /* fields in a row */
    IO_MAX_STREAMED_COPY = 1 << 24 /* bytes of an input for a sink that cannot be read in place */
};

typedef struct io_error {
    char message[1024]; /* names the file, the place and the cause */
} io_error;

/* Sets the message and returns false. */
bool io_fail(io_error *error, const char *format, ...) IO_PRINTF(2, 3);

/* ---- Reading --------------------------------------------------------------------------------- */

typedef enum io_content {
    IO_POINTS,
    IO_BOXES,  /* rows of 2 * dim numbers: all lows, then all highs */
    IO_INDICES /* rows of whole numbers; every column is kept */
} io_content;

/* Zero is every field's default. */
typedef struct io_read_options {
    io_content content;
    int dim;             /* keep the first `dim` coordinates */
    const char *columns; /* names, or numbers from 1, between commas */
    const char *format;  /* one of io_input_format_name(); else it is detected */
    char decimal;        /* '.' or ','; else it is detected */
    bool want_heights;   /* keep the third coordinate of points that are read in 2D */
    /* Is told of each choice that the reader made and a user may not expect. */
    void (*note)(const char *message);
    /* Is given each row in turn, in place of the table, which then counts any number of rows but
     * keeps only the first two. A reader may start again from row 0. */
    void (*sink)(void *context, size_t row, const double *values, int columns);
    void *sink_context;
} io_read_options;

typedef struct io_table {
    double *values; /* all finite */
    size_t rows;    /* at least 1 */
    int columns;
    double *heights;  /* one a row, or NULL */
    int first_number; /* what the file itself calls its first row: 1 in some .node files, else 0 */
} io_table;

/* Reads a file, or standard input for "-". */
bool io_read(const char *path, const io_read_options *options, io_table *table, io_error *error);

/* The same for a file's bytes; `name` gives the extension and appears in messages. */
bool io_read_memory(const char *name, const void *data, size_t size, const io_read_options *options,
                    io_table *table, io_error *error);

void io_table_free(io_table *table);

/* NULL past the last one. */
const char *io_input_format_name(int index);

/* How messages call a path. */
const char *io_display_name(const char *path);

/* Whether the path ends in `extension` (such as ".ply"), in any case and before any ".gz". */
bool io_has_extension(const char *path, const char *extension);

/* ---- Writing --------------------------------------------------------------------------------- */

typedef enum io_format {
    IO_TXT, /* this and the next two hold any array */
    IO_CSV,
    IO_NPY,
    IO_NODE, /* the rest hold meshes */
    IO_ELE,
    IO_PLY,
    IO_OBJ,
    IO_OFF,
    IO_VTK,
    IO_SVG,
    IO_UNKNOWN_FORMAT
} io_format;

/* By extension. "-" and a name without one mean text. */
io_format io_output_format(const char *path);

static inline bool io_holds_arrays(io_format format) {
    return format <= IO_NPY;
}

/* A file being written. It has a temporary name until it is committed, and is removed if a signal
 * ends the program before that. "-", devices and pipes are written directly. A name that ends in
 * ".gz" is compressed. One thread opens, commits and discards outputs. */
typedef struct io_output io_output;

/* Up to `threads` threads will format its text. */
io_output *io_output_open(const char *path, int threads, io_error *error);

/* A failed write is remembered, and reported by io_output_close(). */
void io_put(io_output *output, const void *data, size_t size);
void io_print(io_output *output, const char *format, ...) IO_PRINTF(2, 3);

/* Closing all of several outputs before committing any keeps a full disk from replacing some. */
bool io_output_close(io_output *output, io_error *error);
bool io_output_commit(io_output *output, io_error *error);

/* Frees the output, and removes its file unless it was committed. Accepts NULL. */
void io_output_free(io_output *output);

typedef enum io_type { IO_INT32, IO_INT64, IO_DOUBLE } io_type;

typedef struct io_array {
    const void *data;
    io_type type;
    size_t rows;
    int columns;
    const char *header; /* the first line of a .csv file */
    bool flat;          /* one column, which .npy stores with shape (n,) */
} io_array;

void io_write_array(io_output *output, io_format format, const io_array *array);

/* Points, and cells of `corners` indices each: edges, triangles or (for .vtk and .ele) tetrahedra.
 * .svg needs 2D points; .ply, .obj, .off and .vtk at most 3D ones. */
typedef struct io_mesh {
    const io_table *points;
    const int32_t *cells;
    size_t cell_count;
    int corners;
    int first_number; /* of .node and .ele files */
} io_mesh;

void io_write_mesh(io_output *output, io_format format, const io_mesh *mesh);

#endif
