/* The files of a run. All outputs are committed together at its end, or none is. */
#include "cli.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_OUTPUTS = 16 };

static char *const *input_paths;
static struct {
    char *path;
    io_output *file;
} outputs[MAX_OUTPUTS];
static int output_count;
static io_output *stats;
static bool wants_heights;

/* ---- Opening and committing ------------------------------------------------------------------ */

static bool is_standard(const char *path) {
    return strcmp(path, "-") == 0;
}

static bool same_inode(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_input(const char *path) {
    struct stat output, input;
    if (is_standard(path) || stat(path, &output) != 0 || !S_ISREG(output.st_mode))
        return false;
    for (char *const *name = input_paths; name && *name; name++)
        if ((is_standard(*name) ? fstat(STDIN_FILENO, &input) : stat(*name, &input)) == 0 &&
            same_inode(&input, &output))
            return true;
    return false;
}

/* Returns the last part of a path, and describes the directory that holds it. */
static const char *locate(const char *path, struct stat *directory) {
    const char *slash = strrchr(path, '/');
    char *parent = slash ? strndup(path, (size_t)(slash + 1 - path)) : strdup(".");
    if (!parent || stat(parent, directory) != 0)
        *directory = (struct stat){0};
    free(parent);
    return slash ? slash + 1 : path;
}

static bool same_output(const char *a, const char *b) {
    struct stat first, second;
    if (stat(a, &first) == 0 && stat(b, &second) == 0)
        return S_ISREG(first.st_mode) && same_inode(&first, &second);
    return strcmp(locate(a, &first), locate(b, &second)) == 0 && same_inode(&first, &second);
}

static void free_outputs(void) {
    while (output_count > 0) {
        io_output_free(outputs[--output_count].file);
        free(outputs[output_count].path);
    }
}

static io_output *open_output(const char *path) {
    if (is_input(path))
        cli_usage_error("%s is an input, and would be overwritten", path);
    for (int i = 0; i < output_count; i++)
        if (same_output(outputs[i].path, path))
            cli_usage_error("two results would go to %s; give each a file of its own",
                            is_standard(path) ? "standard output" : path);
    io_error error;
    specgeom_options options = cli_library_options();
    options.parallel = SPECGEOM_SPECULATIVE; /* --parallel is about the computation alone */
    io_output *file = io_output_open(path, specgeom_threads(&options), &error);
    if (!file)
        cli_fail("%s", error.message);
    outputs[output_count].file = file;
    if (!(outputs[output_count++].path = strdup(path)))
        cli_fail("out of memory");
    return file;
}

void cli_begin(char *const *inputs) {
    input_paths = inputs;
    (void)atexit(free_outputs);
    if (inputs && inputs[0] && inputs[1] && is_standard(inputs[0]) && is_standard(inputs[1]))
        cli_usage_error("only one input can be standard input");
    if (cli_value("stats"))
        stats = open_output(cli_value("stats"));
}

void cli_add_input(const char *path) {
    static char *paths[3];
    if (!path)
        return;
    if (is_standard(path) && is_standard(input_paths[0]))
        cli_usage_error("only one input can be standard input");
    paths[0] = input_paths[0];
    paths[1] = (char *)path;
    input_paths = paths;
    if (cli_value("stats") && is_input(cli_value("stats")))
        cli_usage_error("%s is an input, and would be overwritten", path);
}

static io_output *open_nodes(const char *elements) {
    const char *extension = elements + strlen(elements) - strlen(".ele");
    if (strncasecmp(extension, ".ele", 4) != 0)
        extension -= strlen(".gz");
    char *path;
    if (asprintf(&path, "%.*s.node%s", (int)(extension - elements), elements, extension + 4) < 0)
        cli_fail("out of memory");
    bool kept = is_input(path);
    if (kept && (cli_value("dim") || cli_value("columns")))
        cli_usage_error("%s is the input, and would be overwritten; give the .ele another name",
                        path);
    io_output *file = kept ? NULL : open_output(path);
    free(path);
    return file;
}

cli_output cli_open(const char *option, cli_holds holds) {
    cli_output output = {.path = cli_value(option)};
    if (!output.path && strcmp(option, "output") == 0)
        output.path = "-";
    if (!output.path)
        return output;
    output.format = io_output_format(output.path);
    if (!io_holds_arrays(output.format) &&
        (holds == CLI_ARRAYS || output.format == IO_UNKNOWN_FORMAT))
        cli_usage_error("%s: --%s takes the extensions .txt, .csv%s", output.path, option,
                        holds == CLI_ARRAYS
                            ? " and .npy"
                            : ", .npy, .ele, .node, .ply, .obj, .off, .vtk and .svg");
    wants_heights |= !io_holds_arrays(output.format) && output.format != IO_SVG;
    output.file = open_output(output.path);
    if (output.format == IO_ELE)
        output.nodes = open_nodes(output.path);
    return output;
}

void cli_commit(void) {
    io_error error;
    cli_enter(CLI_WRITING);
    for (int i = 0; i < output_count; i++)
        if (outputs[i].file != stats && !io_output_close(outputs[i].file, &error))
            cli_fail("%s", error.message);
    cli_enter(CLI_IDLE);
    cli_stop_progress();
    if (stats)
        cli_write_stats(stats);
    /* --stats was opened first, so a failure to write it comes before any renaming. */
    for (int i = 0; i < output_count; i++)
        if (!io_output_commit(outputs[i].file, &error))
            cli_fail("%s", error.message);
}

/* ---- Reading --------------------------------------------------------------------------------- */

static const char *decimal_name(int index) {
    return index == 0 ? "point" : index == 1 ? "comma" : NULL;
}

/* The readers speak of --columns, which for a file of queries has another name. */
static bool reading_queries;

static io_error worded_for_file(const char *message) {
    io_error worded;
    const char *option = reading_queries ? strstr(message, " --columns") : NULL;
    if (option)
        io_fail(&worded, "%.*s --query-%s", (int)(option - message), message, option + 3);
    else
        io_fail(&worded, "%s", message);
    return worded;
}

static void show_note(const char *message) {
    cli_note("%s", worded_for_file(message).message);
}

static const char *column_list(const char *option) {
    const char *list = cli_value(option);
    if (list && (!*list || *list == ',' || strstr(list, ",,") || list[strlen(list) - 1] == ','))
        cli_usage_error("--%s takes names or numbers between commas, not '%s'", option, list);
    return list;
}

io_read_options cli_read_options(io_content content) {
    io_read_options options = {.content = content, .note = show_note};
    if (content == IO_INDICES)
        return options;
    options.dim = (int)cli_integer("dim", 1, IO_MAX_COLUMNS, 0);
    options.columns = column_list("columns");
    options.format = cli_value("input-format");
    options.want_heights = wants_heights;
    (void)cli_choice("--input-format", options.format, io_input_format_name);
    if (cli_value("decimal"))
        options.decimal = ".,"[cli_choice("--decimal mark", cli_value("decimal"), decimal_name)];
    return options;
}

static io_table read_table(const char *path, io_read_options options) {
    io_table table;
    io_error error;
    if (is_standard(path) && isatty(STDIN_FILENO))
        cli_stop_progress();
    cli_enter(CLI_READING);
    if (!io_read(path, &options, &table, &error))
        cli_fail("%s", worded_for_file(error.message).message);
    return table;
}

io_table cli_read(const char *path, io_content content) {
    return read_table(path, cli_read_options(content));
}

io_table cli_read_queries(const char *path, io_content content) {
    io_read_options options = cli_read_options(content);
    options.columns = column_list("query-columns");
    options.format = NULL;
    reading_queries = true;
    io_table table = read_table(path, options);
    reading_queries = false;
    return table;
}

/* ---- Writing --------------------------------------------------------------------------------- */

static void begin_writing(const cli_output *output) {
    cli_enter(CLI_WRITING);
    /* Standard output may reach the terminal, through a pipe too. */
    struct stat status;
    if (is_standard(output->path) &&
        (fstat(STDOUT_FILENO, &status) != 0 || !S_ISREG(status.st_mode)))
        cli_stop_progress();
}

typedef struct csv_header {
    char text[16 * IO_MAX_COLUMNS];
} csv_header;

static void add_names(csv_header *header, const char *stem, int first, int count) {
    for (int i = 0; i < count; i++) {
        size_t used = strlen(header->text);
        (void)snprintf(header->text + used, sizeof header->text - used, "%s%s%d", used ? "," : "",
                       stem, first + i);
    }
}

void cli_write_indices(const cli_output *output, const specgeom_indices *indices,
                       const char *header) {
    csv_header numbered = {""};
    if (indices->width > 1 && !strchr(header, ',')) {
        add_names(&numbered, header, 0, indices->width);
        header = numbered.text;
    }
    begin_writing(output);
    io_write_array(output->file, output->format,
                   &(io_array){indices->data, IO_INT32, indices->count, indices->width, header,
                               indices->width == 1});
}

void cli_write_table(const cli_output *output, const io_table *table, io_content content) {
    begin_writing(output);
    if (!io_holds_arrays(output->format)) {
        io_write_mesh(output->file, output->format, &(io_mesh){.points = table});
        return;
    }
    csv_header header = {""};
    if (content == IO_BOXES) {
        add_names(&header, "low", 1, table->columns / 2);
        add_names(&header, "high", 1, table->columns / 2);
    } else if (table->columns > 3) {
        add_names(&header, "x", 1, table->columns);
    } else {
        memcpy(header.text, "x,y,z", 2 * (size_t)table->columns - 1);
    }
    io_write_array(
        output->file, output->format,
        &(io_array){table->values, IO_DOUBLE, table->rows, table->columns, header.text, false});
}

void cli_require_fit(const cli_output *output, int dim, int corners) {
    io_format format = output->format;
    if (!output->path || io_holds_arrays(format))
        return;
    if (format == IO_NODE && corners > 0)
        cli_usage_error("%s: a .node file holds only points; name the .ele, and it is written too",
                        output->path);
    if (format == IO_ELE && corners != dim + 1)
        cli_usage_error("%s: an .ele file holds only simplices", output->path);
    if (format == IO_SVG && dim != 2)
        cli_usage_error("%s: .svg draws 2D points, but these are %dD; add --dim 2", output->path,
                        dim);
    if (format != IO_NODE && format != IO_ELE && dim > 3)
        cli_usage_error("%s: the format holds at most 3D points, but these are %dD; use .npy, .txt "
                        "or .csv",
                        output->path, dim);
}

void cli_write_cells(const cli_output *output, const io_table *points,
                     const specgeom_indices *cells) {
    if (io_holds_arrays(output->format)) {
        cli_write_indices(output, cells, "v");
        return;
    }
    begin_writing(output);
    io_mesh mesh = {points, cells->data, cells->count, cells->width, 0};
    if (output->nodes)
        io_write_mesh(output->nodes, IO_NODE, &mesh);
    else if (output->format == IO_ELE)
        mesh.first_number = points->first_number;
    io_write_mesh(output->file, output->format, &mesh);
}
