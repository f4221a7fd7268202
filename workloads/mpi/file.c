#include "mpi/file.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

static void fail(shared_file *file, const char *cause, const char *advice) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (file->fine)
        file->fine = io_fail(&file->error, "cannot %s %s on rank %d: %s%s", file->verb, file->name,
                             rank, cause, advice);
}

static void check(shared_file *file, int code, const char *advice) {
    char cause[MPI_MAX_ERROR_STRING];
    int length;
    if (code == MPI_SUCCESS)
        return;
    MPI_Error_string(code, cause, &length);
    fail(file, cause, advice);
}

/* A failure may show only as a short count, and errno says more of its cause than MPI does. */
static void check_transfer(shared_file *file, int code, const MPI_Status *status, size_t bytes) {
    int cause = errno, done = 0;
    if (code == MPI_SUCCESS)
        MPI_Get_count(status, MPI_BYTE, &done);
    if ((size_t)done != bytes && (cause || code == MPI_SUCCESS))
        fail(file, cause ? strerror(cause) : "the file ends early", "");
    check(file, code, "");
}

void file_open(shared_file *file, const char *path, const char *name, int mode) {
    *file = (shared_file){.handle = MPI_FILE_NULL,
                          .name = name,
                          .verb = mode == MPI_MODE_RDONLY ? "read" : "write",
                          .fine = true};
    /* A limit on file size is then an error like a full disk. */
    (void)signal(SIGXFSZ, SIG_IGN);
    int code = MPI_File_open(MPI_COMM_SELF, path, mode, MPI_INFO_NULL, &file->handle);
    /* ROMIO takes what precedes the first colon for the kind of file system. */
    char prefixed[sizeof "ufs:" + PATH_MAX];
    if (code != MPI_SUCCESS && strchr(path, ':')) {
        (void)snprintf(prefixed, sizeof prefixed, "ufs:%s", path);
        code = MPI_File_open(MPI_COMM_SELF, prefixed, mode, MPI_INFO_NULL, &file->handle);
    }
    check(file, code, "; all ranks need the same file system and working directory");
}

void file_read(shared_file *file, uint64_t offset, void *block, size_t bytes) {
    MPI_Status status;
    if (!file->fine)
        return;
    errno = 0;
    int code =
        MPI_File_read_at(file->handle, (MPI_Offset)offset, block, (int)bytes, MPI_BYTE, &status);
    check_transfer(file, code, &status, bytes);
}

void file_write(shared_file *file, uint64_t offset, const void *block, size_t bytes) {
    MPI_Status status;
    if (!file->fine)
        return;
    errno = 0;
    int code =
        MPI_File_write_at(file->handle, (MPI_Offset)offset, block, (int)bytes, MPI_BYTE, &status);
    check_transfer(file, code, &status, bytes);
}

void file_close(team all, shared_file *file) {
    if (file->handle != MPI_FILE_NULL)
        check(file, MPI_File_close(&file->handle), "");
    team_require(all, file->fine, &file->error);
}
