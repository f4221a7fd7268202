/* Exchanging border points across a team's cut. */
#ifndef MPI_HALO_H
#define MPI_HALO_H

#include "mpi/team.h"
#include "mpi/view.h"

/* Returns the points from the other side that the view must merge. `boxes` has the box of each rank
 * of the team, and `anchors` are points of the input that span the space. It may make hubs. */
point_list halo_exchange(team group, view *own, const struct border_box *boxes,
                         const point_list *anchors);

#endif
