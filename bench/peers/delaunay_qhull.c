/* Qhull's reentrant library, which has one thread and floating-point predicates. */
#include "peer.h"

#include <libqhull_r/qhull_ra.h>

size_t compute(double *coordinates, size_t count, int dim, int threads) {
    qhT state, *qh = &state;
    /* Q5 leaves out the search for outer planes, which a triangulation does not need. */
    char command[] = "qhull d Qt Qbb Q5";
    (void)threads;
    qh_zero(qh, stderr);
    start_clock();
    int status = qh_new_qhull(qh, dim, (int)count, coordinates, True, command, NULL, stderr);
    stop_clock();
    size_t lower = 0;
    for (facetT *facet = qh->facet_list; !status && facet->next; facet = facet->next)
        lower += !facet->upperdelaunay;
    return lower;
}
