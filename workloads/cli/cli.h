/* What the commands of specgeom share. A command is one file that defines a cli_command; main.c
 * lists them. Every function here ends the program if it fails, and no output file then changes. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "io/io.h"

#include <specgeom.h>

enum { CLI_FAILED = 1, CLI_BAD_USAGE = 2 };

/* The program's name, which is defined beside its main(). */
extern const char cli_program[];

/* ---- Commands and their arguments (arguments.c) ---------------------------------------------- */

typedef struct cli_option {
    const char *name;  /* without the dashes; NULL ends a list */
    char letter;       /* or 0 */
    const char *value; /* its name in the help, or NULL for a switch */
    const char *help;
} cli_option;

/* The groups of common options that a command takes. */
enum { CLI_READS = 1, CLI_COMPUTES = 2 };

typedef struct cli_command {
    const char *name;
    const char *synopsis; /* what follows the name */
    const char *summary;
    const char *details;
    const char *examples;
    const cli_option *options;
    int groups;
    int least_operands, most_operands;
    /* `operands` ends with NULL. Returning means success, and commits the outputs. */
    void (*run)(char *const *operands);
} cli_command;

extern const cli_command cli_generate, cli_delaunay, cli_check, cli_sort, cli_kdtree, cli_boxes,
    cli_convert;

/* Parses the arguments from the command's name on. Returns its operands, or NULL for --help. */
char *const *cli_parse(const cli_command *command, int count, char **arguments);
void cli_print_help(const cli_command *command);
bool cli_is_help(const char *word);

/* An option's value, "" for a switch, or NULL if it was not given. */
const char *cli_value(const char *option);

uint64_t cli_integer(const char *option, uint64_t least, uint64_t most, uint64_t otherwise);

/* The index of `word` among names(0), names(1), ..., which end with NULL; 0 if `word` is NULL. */
int cli_choice(const char *what, const char *word, const char *(*names)(int index));

/* The library's options from --threads and --parallel, with progress on a terminal. */
specgeom_options cli_library_options(void);

/* ---- Messages (messages.c) ------------------------------------------------------------------- */

/* The command that messages about usage refer to, and whether notes are wanted. */
void cli_set_messages(const char *command, bool quiet);

_Noreturn void cli_fail(const char *format, ...) IO_PRINTF(1, 2);
_Noreturn void cli_usage_error(const char *format, ...) IO_PRINTF(1, 2);
void cli_note(const char *format, ...) IO_PRINTF(1, 2);

/* Returns if the library's call on the data of `path` succeeded. */
void cli_require(specgeom_status status, const specgeom_error *error, const char *path);

/* The same, with the remedy for points that have no triangulation. */
void cli_require_triangulation(specgeom_status status, const specgeom_error *error,
                               const char *path, size_t points);
void cli_note_duplicates(const char *path, size_t count);

/* Memory for `count` items, which the caller frees. */
void *cli_allocate(size_t count, size_t size);

/* ---- Phases, progress and --stats (phases.c) ------------------------------------------------- */

typedef enum cli_phase { CLI_IDLE, CLI_READING, CLI_COMPUTING, CLI_WRITING } cli_phase;

/* Time counts towards this phase from now on, and a terminal shows it if the run is long. Reading
 * and writing enter their own. */
void cli_enter(cli_phase phase);

/* Takes the progress line off the terminal for good, or until it is next drawn. */
void cli_stop_progress(void);
void cli_say(const char *line);

/* NULL if no progress is shown. */
specgeom_progress *cli_progress_callback(void);

/* Add a key to --stats. */
void cli_stat(const char *key, uint64_t value);
void cli_stat_word(const char *key, const char *word);

/* The keys that every command has. */
void cli_stat_run(const specgeom_options *options, size_t points, int dim, size_t count);

/* For a run of several processes: their largest peak memory, and a JSON array that describes each,
 * which must last until the commit. */
void cli_stat_ranks(uint64_t peak_memory, const char *json);

/* Of this process, in bytes. */
uint64_t cli_peak_memory(void);

void cli_write_stats(io_output *output);

/* ---- Files (files.c) ------------------------------------------------------------------------- */

typedef struct cli_output {
    const char *path; /* NULL if the option was not given */
    io_format format;
    io_output *file;
    io_output *nodes; /* the .node beside an .ele; NULL if that is the input itself */
} cli_output;

typedef enum cli_holds { CLI_ARRAYS, CLI_ARRAYS_OR_MESHES } cli_holds;

/* Tells which files are inputs, so that no output replaces one, and opens --stats. */
void cli_begin(char *const *inputs);

/* Adds an input that an option names, before any output is opened; NULL adds none. */
void cli_add_input(const char *path);

/* Opens the file that an option names, which is done before the work so that a bad name shows at
 * once. Without "output", that is standard output. */
cli_output cli_open(const char *option, cli_holds holds);

/* Writes --stats, and gives every output its name. */
void cli_commit(void);

/* These apply --dim, --columns and the other options of CLI_READS. The heights of 2D points are
 * kept if an output that has been opened can hold them. */
io_table cli_read(const char *path, io_content content);

/* What cli_read() passes to io_read(). */
io_read_options cli_read_options(io_content content);

/* For a second file of another layout: applies --dim, --decimal and --query-columns. */
io_table cli_read_queries(const char *path, io_content content);

static inline specgeom_boxes cli_boxes_of(const io_table *table) {
    return (specgeom_boxes){table->values, table->rows, table->columns / 2};
}

static inline specgeom_points cli_points(const io_table *table) {
    return (specgeom_points){table->values, table->rows, table->columns};
}

/* `header` is the first line of a .csv file, such as "i,j". One that has no comma is numbered if
 * there are several columns: "v" gives v0,v1,v2. */
void cli_write_indices(const cli_output *output, const specgeom_indices *indices,
                       const char *header);

/* Rows of points, or of boxes. */
void cli_write_table(const cli_output *output, const io_table *table, io_content content);

/* Fails unless the output can hold cells of `corners` indices (0 for none) on such points. */
void cli_require_fit(const cli_output *output, int dim, int corners);

/* As a mesh on the points, or as indices if the format holds only those. */
void cli_write_cells(const cli_output *output, const io_table *points,
                     const specgeom_indices *cells);

#endif
