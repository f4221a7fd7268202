/* A fork-join pool of pthreads, for tasks that take tens of microseconds or more. A pool belongs to
 * one library call. */
#ifndef SPECGEOM_PARALLEL_TASKS_H
#define SPECGEOM_PARALLEL_TASKS_H

#include <stddef.h>

struct tasks;

/* Lives with whoever spawns it, until joined. */
struct task {
    void (*run)(void *context);
    void *context;
    struct task *next;
    enum { TASK_QUEUED, TASK_RUNNING, TASK_DONE } state;
};

/* The caller counts as one of the threads. If the system refuses some, the pool works with fewer.
 * NULL when out of memory. */
struct tasks *sg_tasks_start(int threads);
void sg_tasks_stop(struct tasks *pool);
int sg_tasks_threads(const struct tasks *pool);

/* Lets the threads end while the caller tidies up. Only sg_tasks_stop() may follow. */
void sg_tasks_dismiss(struct tasks *pool);

void sg_tasks_spawn(struct tasks *pool, struct task *task, void (*run)(void *), void *context);

/* Returns once the task is done, and runs queued tasks meanwhile. */
void sg_tasks_join(struct tasks *pool, struct task *task);

/* Calls body(context, i) for each i below count, starting them in ascending order. May nest. */
void sg_tasks_for(struct tasks *pool, size_t count, void (*body)(void *, size_t), void *context);

/* One step of a busy wait: spins at first, then gives the core away, so that more threads than
 * cores stay usable. `steps` starts at 0. */
void sg_tasks_pause(unsigned *steps);

#endif
