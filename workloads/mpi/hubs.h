/* Hubs: points with so many neighbours that no rank should hold them all, such as the apex above a
 * plane. A hub's rank gives up its claim to the hub's cells. They belong to the ranks of their
 * other vertices, and all ranks together find the few that have only hubs. */
#ifndef MPI_HUBS_H
#define MPI_HUBS_H

#include "mpi/team.h"
#include "mpi/view.h"

/* Says how many hubs this rank may have. Every rank will get a copy of each. */
void hubs_allow(team all, view *own);

/* Makes hubs of the busiest of `count` own vertices, given how many cells join each to the halo.
 * Returns whether it made any. */
bool hubs_promote(view *own, const uint32_t *vertices, const size_t *loads, size_t count);

/* After the last merge: marks the hubs in the halo, and shares out the simplices of hubs alone. */
void hubs_settle(team all, view *own);

#endif
