/* Writing one array from all ranks, a block at a time. */
#ifndef MPI_OUTPUT_H
#define MPI_OUTPUT_H

#include "mpi/result.h"

/* `output` matters on rank 0, which has opened it and commits it later. A .csv file's columns are
 * named by `letter` and their number. Ends all ranks if one cannot write. */
void output_write(team all, const cli_output *output, const result *part, result_reader *read,
                  char letter);

#endif
