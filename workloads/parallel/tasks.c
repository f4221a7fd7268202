#include "parallel/tasks.h"

#include "base/memory.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

/* Callers' threads get this much too under glibc; other C libraries default to far less. */
enum { STACK_BYTES = 8 << 20, SPINS_BEFORE_YIELD = 64, STEPS_BEFORE_SLEEP = 512 };

struct worker {
    pthread_t thread;
    sg_region stack;
};

struct tasks {
    pthread_mutex_t mutex; /* guards the queue, `stopping` and every task's state */
    pthread_cond_t changed;
    struct task *queue; /* oldest first: of a recursion's tasks, those are the largest */
    bool stopping;
    atomic_uint changes; /* counts what `changed` announces, for threads that still spin */
    cpu_set_t allowed;
    int workers;
    struct worker worker[];
};

static void announce(struct tasks *pool) {
    atomic_fetch_add_explicit(&pool->changes, 1, memory_order_relaxed);
    pthread_cond_broadcast(&pool->changed);
}

/* Runs the task that `link` leads to. The mutex is held before and after. */
static void run_queued(struct tasks *pool, struct task **link) {
    struct task *task = *link;
    *link = task->next;
    task->state = TASK_RUNNING;
    pthread_mutex_unlock(&pool->mutex);
    task->run(task->context);
    pthread_mutex_lock(&pool->mutex);
    task->state = TASK_DONE;
    announce(pool);
}

static void help_or_wait(struct tasks *pool) {
    if (pool->queue) {
        run_queued(pool, &pool->queue);
        return;
    }
    unsigned seen = atomic_load(&pool->changes);
    pthread_mutex_unlock(&pool->mutex);
    for (unsigned steps = 0; steps < STEPS_BEFORE_SLEEP && atomic_load(&pool->changes) == seen;)
        sg_tasks_pause(&steps);
    pthread_mutex_lock(&pool->mutex);
    if (atomic_load(&pool->changes) == seen)
        pthread_cond_wait(&pool->changed, &pool->mutex);
}

static struct task **link_to(struct tasks *pool, const struct task *task) {
    struct task **link = &pool->queue;
    while (*link != task)
        link = &(*link)->next;
    return link;
}

static void *work(void *argument) {
    struct tasks *pool = argument;
    sched_setaffinity(0, sizeof pool->allowed, &pool->allowed);
    pthread_mutex_lock(&pool->mutex);
    while (!pool->stopping)
        help_or_wait(pool);
    pthread_mutex_unlock(&pool->mutex);
    return NULL;
}

/* The system may leave a new thread beside its creator for longer than the whole job takes. So each
 * starts on the next allowed core, and is then free to move. */
static bool start_worker(struct tasks *pool, pthread_attr_t *attributes, int *cpu) {
    if (CPU_COUNT(&pool->allowed) > 1) {
        do
            *cpu = (*cpu + 1) % CPU_SETSIZE;
        while (!CPU_ISSET(*cpu, &pool->allowed));
        cpu_set_t first;
        CPU_ZERO(&first);
        CPU_SET(*cpu, &first);
        pthread_attr_setaffinity_np(attributes, sizeof first, &first);
    }
    struct worker *worker = &pool->worker[pool->workers];
    size_t bytes = sg_region_stack(&worker->stack, STACK_BYTES);
    if (bytes && pthread_attr_setstack(attributes, worker->stack.base, bytes) == 0 &&
        pthread_create(&worker->thread, attributes, work, pool) == 0)
        return true;
    sg_region_free(&worker->stack);
    return false;
}

struct tasks *sg_tasks_start(int threads) {
    struct tasks *pool = calloc(1, sizeof *pool + (size_t)threads * sizeof(struct worker));
    pthread_attr_t attributes;
    if (!pool || pthread_attr_init(&attributes) != 0) {
        free(pool);
        return NULL;
    }
    pthread_mutex_init(&pool->mutex, NULL);
    pthread_cond_init(&pool->changed, NULL);
    sched_getaffinity(0, sizeof pool->allowed, &pool->allowed);
    for (int cpu = sched_getcpu();
         pool->workers + 1 < threads && start_worker(pool, &attributes, &cpu);)
        pool->workers++;
    pthread_attr_destroy(&attributes);
    return pool;
}

void sg_tasks_dismiss(struct tasks *pool) {
    pthread_mutex_lock(&pool->mutex);
    pool->stopping = true;
    announce(pool);
    pthread_mutex_unlock(&pool->mutex);
}

/* A thread ends sooner than a sleeping one wakes. */
static void await_end(pthread_t thread) {
    for (unsigned steps = 0; steps < STEPS_BEFORE_SLEEP; sg_tasks_pause(&steps))
        if (pthread_tryjoin_np(thread, NULL) == 0)
            return;
    pthread_join(thread, NULL);
}

void sg_tasks_stop(struct tasks *pool) {
    if (!pool)
        return;
    sg_tasks_dismiss(pool);
    for (int i = 0; i < pool->workers; i++) {
        await_end(pool->worker[i].thread);
        sg_region_free(&pool->worker[i].stack);
    }
    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->mutex);
    free(pool);
}

int sg_tasks_threads(const struct tasks *pool) {
    return pool->workers + 1;
}

void sg_tasks_spawn(struct tasks *pool, struct task *task, void (*run)(void *), void *context) {
    *task = (struct task){run, context, NULL, TASK_QUEUED};
    pthread_mutex_lock(&pool->mutex);
    *link_to(pool, NULL) = task;
    announce(pool);
    pthread_mutex_unlock(&pool->mutex);
}

void sg_tasks_join(struct tasks *pool, struct task *task) {
    pthread_mutex_lock(&pool->mutex);
    if (task->state == TASK_QUEUED)
        run_queued(pool, link_to(pool, task));
    while (task->state != TASK_DONE)
        help_or_wait(pool);
    pthread_mutex_unlock(&pool->mutex);
}

struct loop {
    struct tasks *pool;
    void (*body)(void *, size_t);
    void *context;
    size_t count;
    atomic_size_t next;
    atomic_int vacancies;
};

/* Each thread that joins a loop first invites one more, so the loop needs no array of tasks. */
static void join_loop(void *argument) {
    struct loop *loop = argument;
    struct task invitation;
    bool invite =
        atomic_load(&loop->next) + 1 < loop->count && atomic_fetch_sub(&loop->vacancies, 1) > 0;
    if (invite)
        sg_tasks_spawn(loop->pool, &invitation, join_loop, loop);
    for (size_t i; (i = atomic_fetch_add(&loop->next, 1)) < loop->count;)
        loop->body(loop->context, i);
    if (invite)
        sg_tasks_join(loop->pool, &invitation);
}

void sg_tasks_for(struct tasks *pool, size_t count, void (*body)(void *, size_t), void *context) {
    struct loop loop = {pool, body, context, count, 0, pool->workers};
    join_loop(&loop);
}

void sg_tasks_pause(unsigned *steps) {
    if (++*steps > SPINS_BEFORE_YIELD) {
        sched_yield();
        return;
    }
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}
