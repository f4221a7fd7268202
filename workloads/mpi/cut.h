/* Cutting a team's points at their exact global median. */
#ifndef MPI_CUT_H
#define MPI_CUT_H

#include "mpi/points.h"
#include "mpi/team.h"

/* Moves points so that the team's low ranks have those before the cut, and every rank about as many
 * as any other. The two sides' convex hulls are disjoint. */
void cut_points(team group, int dim, point_list *points);

#endif
