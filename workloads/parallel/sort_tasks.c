/* The spatial sort as in Batista et al. (2010, section 4): the points are divided in parallel, and
 * each part is a task, down to a threshold. The order is that of the sequential loops. */
#include "parallel/tasks.h"
#include "sort/division.h"
#include "sort/hilbert.h"

#include <stdatomic.h>

struct large_buckets {
    const struct division *run;
    atomic_bool failed;
};

/* The first task fills the curves' tables, which are needed next. */
static void bound_task(void *run, size_t task) {
    if (task)
        bound_block(run, task - 1);
    else
        sg_prepare_curves();
}

static void deal_task(void *run, size_t block) {
    deal_block(run, block);
}

static void group_task(void *run, size_t group) {
    sort_group(run, group);
}

static void large_task(void *context, size_t bucket) {
    struct large_buckets *large = context;
    if (!sort_large_bucket(large->run, bucket))
        atomic_store(&large->failed, true);
}

static void bound_blocks(struct division *run) {
    sg_tasks_for(run->pool, run->blocks + 1, bound_task, run);
}

static void deal_blocks(struct division *run) {
    sg_tasks_for(run->pool, run->blocks, deal_task, run);
}

static void sort_groups(struct division *run) {
    sg_tasks_for(run->pool, run->groups, group_task, run);
}

static bool sort_large_buckets(struct division *run) {
    struct large_buckets large = {run, false};
    sg_tasks_for(run->pool, run->buckets, large_task, &large);
    return !atomic_load(&large.failed);
}

bool sg_hilbert_sort_tasks(const specgeom_points *points, int threads, uint32_t *order) {
    struct division run = {.pool = sg_tasks_start(threads)};
    if (!run.pool)
        return false;
    bool sorted = sort_points(&run, points, order);
    sg_tasks_dismiss(run.pool);
    free(run.items);
    sg_tasks_stop(run.pool);
    return sorted;
}
