/* A peer's driver defines compute(), and peer_main.c does the rest. */
#ifndef BENCH_PEERS_PEER_H
#define BENCH_PEERS_PEER_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Returns the number of simplices, pairs or points, or 0 on failure. It frees `coordinates` as soon
 * as it can, and has the clock run only while the library works: converting the input and counting
 * the result are free. */
size_t compute(double *coordinates, size_t count, int dim, int threads);

void start_clock(void);
void stop_clock(void);

#ifdef __cplusplus
}
#endif

#endif
