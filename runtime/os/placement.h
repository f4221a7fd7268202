/* Which CPU each worker runs on. Only the thread that owns the team plans. */
#ifndef SL_PLACEMENT_H
#define SL_PLACEMENT_H

#include <stdbool.h>

enum { SL_UNPINNED = -1 };

/* The number of CPUs that the calling thread may use. */
unsigned sl_placement_cpus(void);

/* Notes the calling thread's affinity, and fills in a CPU or SL_UNPINNED for each worker. */
void sl_placement_plan(int *cpus, unsigned workers);

/* Pins the calling thread; SL_UNPINNED gives it the affinity that the last plan noted. */
bool sl_placement_pin(int cpu);

#endif
