/* Distributed divide and conquer (Funke and Sanders, algorithm 2). */
#ifndef MPI_TRIANGULATE_H
#define MPI_TRIANGULATE_H

#include "mpi/input.h"
#include "mpi/view.h"

/* Frees the input's points. Ends all ranks if they have no triangulation. */
view triangulate(team all, input *source, const specgeom_options *options);

#endif
