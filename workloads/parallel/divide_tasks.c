/* Divide and conquer as Funke and Sanders run it in shared memory: the cuts stop once each thread
 * has a leaf, and leaves, borders and merges are tasks. */
#include "divide/divide.h"
#include "mesh/build.h"
#include "parallel/tasks.h"

/* The paper's base case threshold N. */
enum { LEAST_LEAF = 512 };

static size_t leaves_for_threads(void *pool, size_t points) {
    size_t threads = (size_t)sg_tasks_threads(pool), leaves = 1;
    /* Leaves come in powers of two; other numbers of threads share twice as many more evenly. */
    size_t wanted = threads & (threads - 1) ? 2 * threads : threads;
    while (leaves < wanted && leaves < SG_MAX_LEAVES && points / leaves >= 2 * LEAST_LEAF)
        leaves *= 2;
    return leaves;
}

static void sweep_lane(void *context, size_t lane) {
    sg_sweep sweep = *(const sg_sweep *)context;
    sweep.lanes += lane;
    sweep.lane_count = 1;
    sg_run_sweep_none(&sweep);
}

static void sweep_lanes(void *pool, const sg_sweep *sweep) {
    sg_sweep shared = *sweep;
    sg_tasks_for(pool, sweep->lane_count, sweep_lane, &shared);
}

static void find_border(void *borders, size_t i) {
    border_find((struct border *)borders + i);
}

static void find_borders(void *pool, struct border *borders, size_t count) {
    sg_tasks_for(pool, count, find_border, borders);
}

static void for_each(void *pool, size_t count, void (*body)(void *, size_t), void *argument) {
    sg_tasks_for(pool, count, body, argument);
}

specgeom_status sg_build_divide_tasks(sg_mesh *mesh, const specgeom_options *options,
                                      specgeom_error *error) {
    struct tasks *pool = sg_tasks_start(specgeom_threads(options));
    if (!pool)
        return sg_out_of_memory(error);
    sg_divide_mode mode = {leaves_for_threads, sweep_lanes, find_borders,
                           for_each,           pool,        SPECGEOM_TASKS};
    specgeom_status status = sg_divide_mesh(mesh, &mode, options, error);
    sg_tasks_stop(pool);
    return status;
}
