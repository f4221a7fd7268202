/* A rank's part of the result. A simplex belongs to the rank that owns its vertex of the lowest
 * row, hubs aside. They are numbered rank by rank, and a rank's simplices of hubs come last. */
#ifndef MPI_RESULT_H
#define MPI_RESULT_H

#include "mpi/team.h"
#include "mpi/view.h"

typedef struct result {
    const view *own;
    uint64_t first, count, total; /* of simplices */
    /* After result_link(): */
    int32_t *numbers; /* for each cell its place among this rank's simplices, or -1 */
    int64_t *beyond;  /* for each face with no such simplex behind it, the number of what is */
} result;

result result_number(team all, const view *own);

/* Finds the neighbours that other ranks have. */
void result_link(team all, result *part);
void result_free(result *part);

/* Starts out zeroed. */
typedef struct result_cursor {
    uint32_t cell;
    size_t hub_simplex, face;
} result_cursor;

/* Writes up to `most` further rows of dim + 1 numbers, and returns how many. */
typedef size_t result_reader(const result *part, result_cursor *cursor, int64_t *rows, size_t most);
result_reader result_simplices, result_neighbors;

#endif
