#include "os/topology.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Only the environment can tell hwloc. setenv would move the array under other threads' getenv, so
 * this swaps in a longer copy, and keeps it, since one of them may still be reading it. */
int sl_topology_init(hwloc_topology_t *topology) {
    static char **extended;
    char **original = environ;
    size_t count = 0;
    while (original && original[count])
        count++;
    if (!original || extended || getenv("HWLOC_PLUGINS_PATH") ||
        !(extended = (char **)calloc(count + 2, sizeof *extended)))
        return hwloc_topology_init(topology);
    memcpy((void *)extended, (const void *)original, count * sizeof *extended);
    extended[count] = "HWLOC_PLUGINS_PATH=";
    __atomic_store_n(&environ, extended, __ATOMIC_RELEASE);
    int status = hwloc_topology_init(topology);
    if (environ == extended)
        environ = original;
    return status;
}
