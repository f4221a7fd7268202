/* Box intersection as in Batista et al. (2010, section 5): one half of a problem becomes a task,
 * with its own copy of the intervals, when the paper's three conditions hold. */
#include "boxes/stream.h"
#include "parallel/tasks.h"

#include <stdatomic.h>
#include <string.h>

/* The paper's c_min, and its t_max for each thread. Its pool s is the size of the input. */
enum { LEAST_TASK_SIZE = 100, TASKS_PER_THREAD = 2 };

struct spawner {
    struct tasks *pool;
    struct box_search *search;
    atomic_llong tasks_left, bytes_left;
};

struct half {
    struct stream stream;
    struct box_problem problem;
};

static bool take(atomic_llong *left, long long amount) {
    if (atomic_fetch_sub(left, amount) >= amount)
        return true;
    atomic_fetch_add(left, amount);
    return false;
}

static void stream_half(void *context) {
    struct half *half = context;
    stream_problem(&half->stream, half->problem);
}

static bool stream_concurrently(struct stream *stream, struct box_problem left,
                                struct box_problem right, size_t bytes) {
    struct half half = {{stream->sets, {.limit = stream->list.limit}, stream->spawner}, right};
    half.problem.intervals = malloc(bytes);
    if (!half.problem.intervals)
        return false;
    memcpy(half.problem.intervals, right.intervals, bytes);
    struct task task;
    sg_tasks_spawn(stream->spawner->pool, &task, stream_half, &half);
    stream_problem(stream, left);
    sg_tasks_join(stream->spawner->pool, &task);
    free(half.problem.intervals);
    sg_pair_list_append(&stream->list, &half.stream.list);
    return true;
}

static void stream_halves(struct stream *stream, struct box_problem left,
                          struct box_problem right) {
    struct spawner *spawner = stream->spawner;
    size_t bytes = right.interval_count * sizeof *right.intervals;
    bool done = false;
    if (right.point_count >= LEAST_TASK_SIZE && right.interval_count >= LEAST_TASK_SIZE &&
        take(&spawner->tasks_left, 1)) {
        if (take(&spawner->bytes_left, (long long)bytes)) {
            done = stream_concurrently(stream, left, right, bytes);
            atomic_fetch_add(&spawner->bytes_left, (long long)bytes);
        }
        atomic_fetch_add(&spawner->tasks_left, 1);
    }
    if (!done) {
        stream_problem(stream, left);
        stream_problem(stream, right);
    }
}

static void sieve_block(void *context, size_t block) {
    slabs_sieve_block(((struct spawner *)context)->search, block);
}

static void search_slab(void *context, size_t slab) {
    stream_slab(((struct spawner *)context)->search, slab, context);
}

void sg_box_search_tasks(struct tasks *pool, struct box_search *search) {
    size_t input_bytes = search->sieve.count * 2 * search->sets.dim * sizeof(double);
    struct spawner spawner = {pool, search, TASKS_PER_THREAD * sg_tasks_threads(pool),
                              (long long)input_bytes};
    sg_tasks_for(pool, search->sieve.blocks, sieve_block, &spawner);
    sg_tasks_for(pool, search->slabs, search_slab, &spawner);
}
