/* Fitting the speculation runtime of each rank to the others. */
#ifndef MPI_THREADS_H
#define MPI_THREADS_H

#include "mpi/team.h"

/* Sets the runtime's environment, so it must come before anything that asks the runtime. */
void threads_configure(team all);

#endif
