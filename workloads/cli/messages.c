/* Errors and notes on standard error. */
#include "cli.h"
#include "io/source.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static const char *command_name;
static bool is_quiet;

void cli_set_messages(const char *command, bool quiet) {
    command_name = command;
    is_quiet = quiet;
    if (quiet)
        cli_stop_progress();
}

static void say(const char *kind, const char *format, va_list arguments) {
    char line[2048];
    int used = snprintf(line, sizeof line, "%s: %s", cli_program, kind);
    (void)vsnprintf(line + used, sizeof line - (size_t)used, format, arguments);
    cli_say(line);
}

void cli_fail(const char *format, ...) {
    cli_stop_progress();
    va_list arguments;
    va_start(arguments, format);
    say("", format, arguments);
    va_end(arguments);
    exit(CLI_FAILED);
}

void cli_usage_error(const char *format, ...) {
    cli_stop_progress();
    va_list arguments;
    va_start(arguments, format);
    say("", format, arguments);
    va_end(arguments);
    (void)fprintf(stderr, "Try '%s %s%s--help'.\n", cli_program, command_name ? command_name : "",
                  command_name ? " " : "");
    exit(CLI_BAD_USAGE);
}

void cli_note(const char *format, ...) {
    if (is_quiet)
        return;
    va_list arguments;
    va_start(arguments, format);
    say("note: ", format, arguments);
    va_end(arguments);
}

void cli_require(specgeom_status status, const specgeom_error *error, const char *path) {
    if (status == SPECGEOM_UNSUPPORTED || status == SPECGEOM_INVALID_ARGUMENT)
        cli_usage_error("%s", error->message);
    if (status != SPECGEOM_OK)
        cli_fail("%s: %s", io_display_name(path), error->message);
}

void cli_require_triangulation(specgeom_status status, const specgeom_error *error,
                               const char *path, size_t points) {
    const char *name = io_display_name(path);
    if (status == SPECGEOM_TOO_FEW_POINTS)
        cli_fail("%s: %s; add points%s", name, error->message,
                 points >= 3 ? ", or use fewer coordinates with --dim" : "");
    if (status == SPECGEOM_FLAT && error->index >= 2)
        cli_fail("%s: %s; triangulate them in fewer dimensions with --dim %d, or with --columns "
                 "that span them",
                 name, error->message, (int)error->index);
    if (status == SPECGEOM_FLAT)
        cli_fail("%s: %s; add points that are off the line, or choose other --columns", name,
                 error->message);
    cli_require(status, error, path);
}

void cli_note_duplicates(const char *path, size_t count) {
    if (count > 0)
        cli_note("%s: merged %zu duplicate point%s; the first of equal points is used",
                 io_display_name(path), count, count > 1 ? "s" : "");
}

void *cli_allocate(size_t count, size_t size) {
    void *block = count <= io_memory_limit() / size ? malloc(count ? count * size : 1) : NULL;
    if (!block)
        cli_fail("out of memory: %.0f MB are needed at once",
                 (double)count * (double)size / 0x1p20);
    io_advise_large(block, count * size);
    return block;
}
