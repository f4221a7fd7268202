#include "os/placement.h"

#include "os/os.h"
#include "os/topology.h"
#include "settings.h"

#include <fenv.h>
#include <hwloc.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

static struct {
    bool tried;
    hwloc_topology_t topology; /* NULL if it could not be loaded */
    hwloc_bitmap_t affinity;
    bool guessed; /* the last plan was made without the topology */
    cpu_set_t guessed_affinity;
    /* The allowed CPUs: one of each core in topology order, then their siblings. */
    int order[CPU_SETSIZE];
    unsigned cores, count;
    hwloc_bitmap_t nodes;            /* that have memory */
    volatile AO_t unpinned, unbound; /* the reasons */
} machine;

static bool give_up(volatile AO_t *trouble, const char *reason) {
    AO_store(trouble, (AO_t)reason);
    return false;
}

unsigned sl_placement_cpus(void) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed))
        return (unsigned)sl_max((uint64_t)sysconf(_SC_NPROCESSORS_ONLN), 1);
    return (unsigned)CPU_COUNT(&allowed);
}

static void find_nodes(void) {
    for (hwloc_obj_t node = NULL;
         (node = hwloc_get_next_obj_by_type(machine.topology, HWLOC_OBJ_NUMANODE, node));)
        if (node->attr->numanode.local_memory)
            hwloc_bitmap_set(machine.nodes, node->os_index);
    if (hwloc_bitmap_iszero(machine.nodes)) /* their sizes are unknown */
        hwloc_bitmap_copy(machine.nodes, hwloc_topology_get_topology_nodeset(machine.topology));
}

static void load_topology(void) {
    hwloc_topology_t topology;
    if (sl_topology_init(&topology))
        return;
    /* Start-up time counts against the first loop: skip caches, devices and the probe that visits
     * every CPU. */
    hwloc_topology_set_cache_types_filter(topology, HWLOC_TYPE_FILTER_KEEP_NONE);
    hwloc_topology_set_components(topology, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
    machine.affinity = hwloc_bitmap_alloc();
    machine.nodes = hwloc_bitmap_alloc();
    if (!machine.affinity || !machine.nodes || hwloc_topology_load(topology)) {
        hwloc_topology_destroy(topology);
        return;
    }
    machine.topology = topology;
    find_nodes();
}

static bool have_topology(void) {
    if (!machine.tried) {
        fenv_t environment; /* the flags are the program's */
        feholdexcept(&environment);
        machine.tried = true;
        load_topology();
        fesetenv(&environment);
    }
    return machine.topology != NULL;
}

/* Asks the environment first, so that a loop that never speculates loads no topology. */
static bool pretended(void) {
    return (getenv("HWLOC_SYNTHETIC") || getenv("HWLOC_XMLFILE")) && have_topology() &&
           !hwloc_topology_is_thissystem(machine.topology);
}

unsigned sl_placement_pretended_cpus(void) {
    return pretended() ? (unsigned)hwloc_get_nbobjs_by_type(machine.topology, HWLOC_OBJ_PU) : 0;
}

bool sl_placement_allows(unsigned cpu) {
    cpu_set_t allowed;
    if (pretended())
        return hwloc_get_pu_obj_by_os_index(machine.topology, cpu) != NULL;
    return cpu < CPU_SETSIZE && !sched_getaffinity(0, sizeof allowed, &allowed) &&
           CPU_ISSET(cpu, &allowed);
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
    if (sl_settings.bind != SL_BIND_SPREAD || workers >= machine.count)
        return machine.order[worker % machine.count];
    /* Evenly over the cores, and those that are left evenly over their siblings. */
    unsigned cores = machine.cores, siblings = machine.count - cores;
    if (worker < cores)
        return machine.order[worker * cores / sl_min(workers, cores)];
    return machine.order[cores + (worker - cores) * siblings / (workers - cores)];
}

void sl_placement_guess(int *cpus, unsigned workers) {
    cpu_set_t *allowed = &machine.guessed_affinity;
    int cpu = sched_getcpu();
    machine.guessed = cpu >= 0 && !pretended() && !sched_getaffinity(0, sizeof *allowed, allowed);
    if (!machine.guessed) {
        sl_placement_plan(cpus, workers);
        return;
    }
    for (unsigned worker = 0; worker < workers; cpu = (cpu + 1) % CPU_SETSIZE)
        if (CPU_ISSET(cpu, allowed))
            cpus[worker++] = cpu;
}

static cpu_set_t only(int cpu) {
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET(cpu, &set);
    return set;
}

void sl_placement_start_on(pthread_attr_t *attributes, int cpu) {
    if (cpu == SL_UNPINNED || sl_placement_unpinned())
        return;
    cpu_set_t set = only(cpu);
    pthread_attr_setaffinity_np(attributes, sizeof set, &set);
}

static bool pin_as_guessed(int cpu) {
    cpu_set_t set = cpu == SL_UNPINNED ? machine.guessed_affinity : only(cpu);
    return !sched_setaffinity(0, sizeof set, &set);
}

static bool pin_as_planned(int cpu) {
    hwloc_const_cpuset_t set = machine.affinity;
    if (cpu != SL_UNPINNED)
        set = hwloc_get_pu_obj_by_os_index(machine.topology, (unsigned)cpu)->cpuset;
    return !hwloc_set_cpubind(machine.topology, set, HWLOC_CPUBIND_THREAD);
}

void sl_placement_plan(int *cpus, unsigned workers) {
    machine.guessed = false;
    if (sl_settings.bind == SL_BIND_NONE) {
        /* Nothing to find out. */
    } else if (!have_topology() ||
               hwloc_get_cpubind(machine.topology, machine.affinity, HWLOC_CPUBIND_THREAD)) {
        give_up(&machine.unpinned, "the machine's topology cannot be read");
    } else {
        order_cpus();
        if (!hwloc_topology_is_thissystem(machine.topology))
            give_up(&machine.unpinned, "the topology is not this machine's");
    }
    for (unsigned worker = 0; worker < workers; worker++)
        cpus[worker] = choose(worker, workers);
}

bool sl_placement_pin(int cpu) {
    if (!machine.guessed && !machine.count)
        return cpu == SL_UNPINNED;
    return (machine.guessed ? pin_as_guessed(cpu) : pin_as_planned(cpu)) ||
           give_up(&machine.unpinned, "the system forbids pinning threads");
}

int sl_placement_node(int cpu) {
    if (cpu == SL_UNPINNED)
        return SL_UNPINNED;
    /* An object's nodes are those at, above and below it, so the search widens on the way up. */
    for (hwloc_obj_t around = hwloc_get_pu_obj_by_os_index(machine.topology, (unsigned)cpu); around;
         around = around->parent)
        for (int node = -1; (node = hwloc_bitmap_next(around->nodeset, node)) >= 0;)
            if (hwloc_bitmap_isset(machine.nodes, (unsigned)node))
                return node;
    return SL_UNPINNED;
}

bool sl_placement_has_nodes(void) {
    return machine.count && hwloc_bitmap_weight(machine.nodes) > 1;
}

static void check_binding(int failed) {
    if (failed)
        give_up(&machine.unbound, "the system forbids binding memory");
    else if (!hwloc_topology_is_thissystem(machine.topology))
        give_up(&machine.unbound, "the topology is not this machine's");
}

/* Not strictly: a full node lends from another rather than ending the program. */
static void bind_area(void *memory, size_t size, hwloc_const_nodeset_t nodes,
                      hwloc_membind_policy_t policy) {
    check_binding(hwloc_set_area_membind(machine.topology, memory, size, nodes, policy,
                                         HWLOC_MEMBIND_BYNODESET | HWLOC_MEMBIND_MIGRATE));
}

void sl_placement_bind(void *memory, size_t size, int node) {
    bind_area(memory, size,
              hwloc_get_numanode_obj_by_os_index(machine.topology, (unsigned)node)->nodeset,
              HWLOC_MEMBIND_BIND);
}

void sl_placement_interleave(void *memory, size_t size) {
    bind_area(memory, size, machine.nodes, HWLOC_MEMBIND_INTERLEAVE);
}

const char *sl_placement_unpinned(void) {
    return (const char *)AO_load(&machine.unpinned);
}

const char *sl_placement_unbound(void) {
    return (const char *)AO_load(&machine.unbound);
}

/* A page's node is chosen when it is first touched, so this must come before main. Threads inherit
 * the policy. */
static __attribute__((constructor)) void interleave_data(void) {
    if (!secure_getenv("SPECLOOP_MEMORY"))
        return;
    int saved = sl_errno();
    sl_settings_read();
    if (sl_settings.memory == SL_MEMORY_INTERLEAVE && have_topology())
        check_binding(hwloc_set_membind(machine.topology, machine.nodes, HWLOC_MEMBIND_INTERLEAVE,
                                        HWLOC_MEMBIND_BYNODESET | HWLOC_MEMBIND_THREAD));
    sl_set_errno(saved);
}
