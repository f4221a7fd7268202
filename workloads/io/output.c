#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

/* ---- Removing temporary files on a signal ---------------------------------------------------- */

/* The outputs that have a temporary file. The handler may walk the list at any moment, so it
 * changes by single stores. */
static io_output *_Atomic unfinished;

static void remove_unfinished(int signal_number) {
    for (io_output *output = unfinished; output; output = output->next)
        (void)unlink(output->temporary);
    (void)signal(signal_number, SIG_DFL);
    (void)raise(signal_number);
}

static void handle_signals(void) {
    static const int fatal[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXCPU};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
        struct sigaction action;
        if (sigaction(fatal[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL) {
            action.sa_handler = remove_unfinished;
            (void)sigaction(fatal[i], &action, NULL);
        }
    }
    /* A limit on file size is then an error like a full disk. */
    (void)signal(SIGXFSZ, SIG_IGN);
}

static void forget(io_output *output) {
    io_output *_Atomic *link = &unfinished;
    while (*link && *link != output)
        link = &(*link)->next;
    if (*link)
        *link = output->next;
    free(output->temporary);
    output->temporary = NULL;
}

/* ---- Opening --------------------------------------------------------------------------------- */

static int directory_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

/* Follows symbolic links, also to a file that does not exist yet, so that they stay links. */
static char *final_target(const char *path) {
    char *target = strdup(path), link[PATH_MAX];
    ssize_t size;
    for (int hops = 0; target && hops < 40 && (size = readlink(target, link, sizeof link)) > 0;
         hops++) {
        char *next;
        if (asprintf(&next, "%.*s%.*s", link[0] == '/' ? 0 : directory_length(target), target,
                     (int)size, link) < 0)
            next = NULL;
        free(target);
        target = next;
    }
    return target;
}

static int open_temporary(io_output *output, const struct stat *replaced) {
    static unsigned serial;
    if (!(output->target = final_target(output->name)) ||
        (replaced && access(output->target, W_OK) != 0))
        return -1;
    int file, directory = directory_length(output->target);
    do {
        forget(output);
        if (asprintf(&output->temporary, "%.*s.%.100s.%ld-%u.tmp", directory, output->target,
                     output->target + directory, (long)getpid(), serial++) < 0) {
            output->temporary = NULL;
            return -1;
        }
        output->next = unfinished;
        unfinished = output;
        file = open(output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (file < 0 && errno == EEXIST);
    if (file >= 0 && replaced)
        (void)fchmod(file, replaced->st_mode & 0777);
    return file;
}

/* The standard stream that a name such as /dev/stdout stands for, or -1. */
static int standard_stream(const char *path) {
    if (!strcmp(path, "-") || !strcmp(path, "/dev/stdout") || !strcmp(path, "/dev/fd/1"))
        return STDOUT_FILENO;
    return !strcmp(path, "/dev/stderr") || !strcmp(path, "/dev/fd/2") ? STDERR_FILENO : -1;
}

static int open_file(io_output *output) {
    struct stat status;
    if (standard_stream(output->name) >= 0)
        return fcntl(standard_stream(output->name), F_DUPFD_CLOEXEC, 3);
    if (stat(output->name, &status) != 0)
        return errno == ENOENT && *output->name ? open_temporary(output, NULL) : -1;
    if (S_ISREG(status.st_mode))
        return open_temporary(output, &status);
    return open(output->name, O_WRONLY | O_CLOEXEC);
}

static bool fail(const char *path, int cause, io_error *error) {
    return io_fail(error, "cannot write %s: %s", strcmp(path, "-") ? path : "to standard output",
                   strerror(cause));
}

io_output *io_output_open(const char *path, int threads, io_error *error) {
    handle_signals();
    io_output *output = calloc(1, sizeof *output);
    if (!output) {
        fail(path, ENOMEM, error);
        return NULL;
    }
    output->at = output->buffer;
    output->threads = threads;
    output->name = strdup(path);
    output->file = output->name ? open_file(output) : -1;
    size_t length = strlen(path);
    bool compressed = length > 3 && strcasecmp(path + length - 3, ".gz") == 0;
    if (output->file >= 0 && (!compressed || (output->gzip = gzdopen(output->file, "wb1"))))
        return output;
    fail(path, errno, error);
    io_output_free(output);
    return NULL;
}

/* ---- Writing --------------------------------------------------------------------------------- */

static void write_through(io_output *output, const char *data, size_t size) {
    while (size > 0 && !output->failure) {
        unsigned step = size < 1U << 30 ? (unsigned)size : 1U << 30;
        errno = EIO;
        ssize_t written =
            output->gzip ? gzwrite(output->gzip, data, step) : write(output->file, data, step);
        if (written > 0) {
            data += written;
            size -= (size_t)written;
        } else if (errno != EINTR || output->gzip) {
            output->failure = errno;
        }
    }
}

void io_flush(io_output *output) {
    write_through(output, output->buffer, (size_t)(output->at - output->buffer));
    output->at = output->buffer;
}

void io_put(io_output *output, const void *data, size_t size) {
    char *at = io_room(output, size);
    if (size > IO_BUFFER_SIZE) {
        write_through(output, data, size);
    } else if (size > 0) {
        memcpy(at, data, size);
        output->at += size;
    }
}

void io_print(io_output *output, const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (size < 0) {
        output->failure = ENOMEM;
        return;
    }
    io_put(output, text, (size_t)size);
    free(text);
}

/* ---- Finishing ------------------------------------------------------------------------------- */

static void close_file(io_output *output) {
    errno = EIO;
    if (output->file >= 0 && (output->gzip ? gzclose(output->gzip) : close(output->file)) != 0 &&
        !output->failure)
        output->failure = errno;
    output->file = -1;
}

bool io_output_close(io_output *output, io_error *error) {
    io_flush(output);
    close_file(output);
    return !output->failure || fail(output->name, output->failure, error);
}

bool io_output_commit(io_output *output, io_error *error) {
    if (!io_output_close(output, error))
        return false;
    if (output->temporary && rename(output->temporary, output->target) != 0)
        return fail(output->name, errno, error);
    forget(output);
    return true;
}

void io_output_free(io_output *output) {
    if (!output)
        return;
    close_file(output);
    if (output->temporary)
        (void)unlink(output->temporary);
    forget(output);
    free(output->target);
    free(output->name);
    free(output);
}
