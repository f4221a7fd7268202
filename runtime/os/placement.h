/* Which CPU each worker runs on, and which NUMA node holds its memory. Only the thread that reads
 * the settings or owns the team plans and binds. */
#ifndef SL_PLACEMENT_H
#define SL_PLACEMENT_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

enum { SL_UNPINNED = -1 };

/* The number of CPUs in the calling thread's affinity. */
unsigned sl_placement_cpus(void);
/* The number in a topology that hwloc's variables put in this machine's place, or 0. */
unsigned sl_placement_pretended_cpus(void);
bool sl_placement_allows(unsigned cpu);

/* Notes the calling thread's affinity, and fills in a CPU or SL_UNPINNED for each worker. */
void sl_placement_plan(int *cpus, unsigned workers);
/* A quick plan, without the topology: the allowed CPUs by number, from the caller's present one. It
 * knows no nodes. */
void sl_placement_guess(int *cpus, unsigned workers);

/* Pins the calling thread; SL_UNPINNED gives it the affinity that the last plan noted. */
bool sl_placement_pin(int cpu);
/* Has a new thread begin where it is going to pin itself. Creating it may then fail. */
void sl_placement_start_on(pthread_attr_t *, int cpu);

/* The nearest node that has memory for a planned CPU, or SL_UNPINNED. */
int sl_placement_node(int cpu);
/* Whether the last plan found several nodes; if not, there is nothing to bind. */
bool sl_placement_has_nodes(void);
void sl_placement_bind(void *memory, size_t size, int node);
void sl_placement_interleave(void *memory, size_t size);

/* Why threads, and why memory, were left unbound against the settings; NULL if they were not. */
const char *sl_placement_unpinned(void);
const char *sl_placement_unbound(void);

#endif
