#ifndef SL_TOPOLOGY_H
#define SL_TOPOLOGY_H

#include <hwloc.h>

/* hwloc_topology_init, without the 10 ms that it takes to load hwloc's plugins for PCI, OpenCL and
 * the like. hwloc loads them once a process, so a program that needs them later, in a topology of
 * its own, sets HWLOC_PLUGINS_PATH. */
int sl_topology_init(hwloc_topology_t *);

#endif
