/* Reading: each rank gets about the same number of rows, from anywhere in space. */
#ifndef MPI_INPUT_H
#define MPI_INPUT_H

#include "mpi/points.h"
#include "mpi/team.h"

typedef struct input {
    const char *path;
    int dim;
    uint64_t rows; /* on all ranks */
    point_list points;
} input;

/* Ends all ranks if the file is bad, or its points are neither 2D nor 3D. */
input input_read(team all, const char *path, io_read_options options);

#endif
