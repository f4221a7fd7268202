/* The task pool, and the priority locks. */
#include "parallel/locks.h"
#include "parallel/tasks.h"
#include "unit.h"

enum { SIDE = 100, THREADS = 5, ITEMS = 4, ROUNDS = 20000 };

typedef struct row {
    struct tasks *pool;
    int *visits;
} row;

static void visit(void *visits, size_t i) {
    ((int *)visits)[i]++;
}

static void visit_row(void *context, size_t i) {
    const row *all = context;
    sg_tasks_for(all->pool, SIDE, visit, all->visits + i * SIDE);
}

static void nested_loops_visit_everything_once(void **state) {
    (void)state;
    for (int threads = 1; threads <= 9; threads += 4) {
        int visits[SIDE * SIDE] = {0};
        row all = {sg_tasks_start(threads), visits};
        sg_tasks_for(all.pool, 0, visit_row, &all);
        sg_tasks_for(all.pool, SIDE, visit_row, &all);
        sg_tasks_stop(all.pool);
        for (int i = 0; i < SIDE * SIDE; i++)
            assert_int_equal(visits[i], 1);
    }
}

/* Returns only once all threads are in it together. */
static void meet(atomic_int *present) {
    ++*present;
    for (unsigned steps = 0; *present < THREADS;)
        sg_tasks_pause(&steps);
}

typedef struct contest {
    atomic_int present;
    bool shared;
    atomic_uint_least64_t locks[ITEMS];
    volatile long counts[ITEMS]; /* equal whenever nobody writes */
    atomic_long unequal, retreats[THREADS];
} contest;

/* Each thread takes the locks in another order, which would deadlock without priorities. */
static bool lock_all(const contest *run, sg_locker *locker, uint64_t mode) {
    for (size_t i = 0; i < ITEMS; i++) {
        uint32_t item = (uint32_t)((i + locker->thread) % ITEMS);
        if (!(run->shared ? sg_lock_shared(locker, item, mode) : sg_lock(locker, item)))
            return false;
    }
    return true;
}

static void compete(void *context, size_t thread) {
    contest *run = context;
    sg_locker locker = {.locks = run->locks, .thread = thread};
    meet(&run->present);
    for (unsigned done = 0, steps = 0; done < ROUNDS;) {
        bool readable = lock_all(run, &locker, 0);
        if (readable)
            run->unequal += run->counts[0] != run->counts[ITEMS - 1];
        bool writable = readable && lock_all(run, &locker, SG_WRITER);
        for (int i = 0; writable && i < ITEMS; i++)
            run->counts[i]++;
        while (locker.held_count)
            (run->shared ? sg_unlock_shared : sg_unlock)(&locker, locker.held[--locker.held_count]);
        done += writable;
        if (!writable) {
            run->retreats[thread]++;
            sg_tasks_pause(&steps);
        }
    }
    free(locker.held);
}

static void locks_exclude_and_the_first_thread_never_retreats(void **state) {
    (void)state;
    for (int shared = 0; shared < 2; shared++) {
        contest run = {.shared = shared};
        struct tasks *pool = sg_tasks_start(THREADS);
        sg_tasks_for(pool, THREADS, compete, &run);
        sg_tasks_stop(pool);
        assert_int_equal(run.unequal, 0);
        assert_int_equal(run.retreats[0], 0);
        for (int i = 0; i < ITEMS; i++)
            assert_int_equal(run.counts[i], THREADS * ROUNDS);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nested_loops_visit_everything_once),
        cmocka_unit_test(locks_exclude_and_the_first_thread_never_retreats)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
