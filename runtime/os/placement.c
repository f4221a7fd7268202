#include "os/placement.h"

#include "os/os.h"
#include "settings.h"

#include <hwloc.h>
#include <sched.h>
#include <unistd.h>

static struct {
    bool tried;
    hwloc_topology_t topology; /* NULL if it could not be loaded */
    hwloc_bitmap_t affinity;
    /* The allowed CPUs: one of each core in topology order, then their siblings. */
    int order[CPU_SETSIZE];
    unsigned cores, count;
} machine;

unsigned sl_placement_cpus(void) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed))
        return (unsigned)sl_max((uint64_t)sysconf(_SC_NPROCESSORS_ONLN), 1);
    return (unsigned)CPU_COUNT(&allowed);
}

static void load_topology(void) {
    hwloc_topology_t topology;
    machine.tried = true;
    if (hwloc_topology_init(&topology))
        return;
    /* Start-up time counts against the first loop: skip caches, devices and the probe that visits
     * every CPU. */
    hwloc_topology_set_cache_types_filter(topology, HWLOC_TYPE_FILTER_KEEP_NONE);
    hwloc_topology_set_components(topology, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
    machine.affinity = hwloc_bitmap_alloc();
    if (machine.affinity && !hwloc_topology_load(topology))
        machine.topology = topology;
    else
        hwloc_topology_destroy(topology);
}

static unsigned allowed_siblings_before(hwloc_obj_t cpu) {
    unsigned siblings = 0;
    if (cpu->parent->type == HWLOC_OBJ_CORE)
        while ((cpu = cpu->prev_sibling))
            siblings += (unsigned)hwloc_bitmap_isset(machine.affinity, cpu->os_index);
    return siblings;
}

static void order_cpus(void) {
    machine.count = 0;
    for (unsigned rank = 0, before = 1; before != machine.count; rank++) {
        before = machine.count;
        for (hwloc_obj_t cpu = NULL;
             (cpu = hwloc_get_next_obj_by_type(machine.topology, HWLOC_OBJ_PU, cpu));)
            if (hwloc_bitmap_isset(machine.affinity, cpu->os_index) &&
                allowed_siblings_before(cpu) == rank && machine.count < CPU_SETSIZE)
                machine.order[machine.count++] = (int)cpu->os_index;
        if (rank == 0)
            machine.cores = machine.count;
    }
}

static int choose(unsigned worker, unsigned workers) {
    if (!machine.count || sl_settings.bind == SL_BIND_NONE)
        return SL_UNPINNED;
    if (sl_settings.bind == SL_BIND_LIST) {
        unsigned cpu = sl_settings.cpus[worker % sl_settings.cpu_count];
        return hwloc_bitmap_isset(machine.affinity, cpu) ? (int)cpu : SL_UNPINNED;
    }
    if (sl_settings.bind == SL_BIND_SPREAD && workers < machine.cores)
        return machine.order[worker * machine.cores / workers];
    return machine.order[worker % machine.count];
}

void sl_placement_plan(int *cpus, unsigned workers) {
    if (!machine.tried && sl_settings.bind != SL_BIND_NONE)
        load_topology();
    if (machine.topology &&
        !hwloc_get_cpubind(machine.topology, machine.affinity, HWLOC_CPUBIND_THREAD))
        order_cpus();
    for (unsigned worker = 0; worker < workers; worker++)
        cpus[worker] = choose(worker, workers);
}

bool sl_placement_pin(int cpu) {
    if (!machine.count)
        return cpu == SL_UNPINNED;
    hwloc_const_cpuset_t set = machine.affinity;
    if (cpu != SL_UNPINNED)
        set = hwloc_get_pu_obj_by_os_index(machine.topology, (unsigned)cpu)->cpuset;
    return !hwloc_set_cpubind(machine.topology, set, HWLOC_CPUBIND_THREAD);
}
