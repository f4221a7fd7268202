/* One rank's access to a file through MPI-IO. Ranks use separate ranges, and each opens the file by
 * itself, so one that cannot leaves no other waiting. */
#ifndef MPI_FILE_H
#define MPI_FILE_H

#include "mpi/team.h"

/* After a failure, `fine` is false, `error` says why, and further calls do nothing. */
typedef struct shared_file {
    MPI_File handle;
    const char *name; /* for messages */
    const char *verb;
    bool fine;
    io_error error;
} shared_file;

/* The file must exist. `mode` is MPI_MODE_RDONLY or MPI_MODE_WRONLY. */
void file_open(shared_file *file, const char *path, const char *name, int mode);

/* For blocks below 2 GiB. */
void file_read(shared_file *file, uint64_t offset, void *block, size_t bytes);
void file_write(shared_file *file, uint64_t offset, const void *block, size_t bytes);

/* Ends all ranks if the file failed on any. */
void file_close(team all, shared_file *file);

#endif
