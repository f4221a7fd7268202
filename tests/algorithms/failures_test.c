/* The system refuses each of a call's requests for memory or threads in turn. The linker's --wrap
 * sends the library's requests here. Under ASan a leak on the way out fails too. */
#include "jobs.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/mman.h>

/* The requests to grant before refusing one; negative once that has happened. */
static atomic_long memory_left = -1, threads_left = -1;

static bool refuse(atomic_long *left) {
    return atomic_fetch_sub_explicit(left, 1, memory_order_relaxed) == 0;
}

#define WRAP(type, name, parameters, arguments, left, refusal)                                     \
    type real_##name parameters __asm__("__real_" #name);                                          \
    type wrap_##name parameters __asm__("__wrap_" #name);                                          \
    type wrap_##name parameters {                                                                  \
        return refuse(&(left)) ? (refusal) : real_##name arguments;                                \
    }

WRAP(void *, malloc, (size_t size), (size), memory_left, NULL)
WRAP(void *, calloc, (size_t count, size_t size), (count, size), memory_left, NULL)
WRAP(void *, realloc, (void *old, size_t size), (old, size), memory_left, NULL)
WRAP(void *, aligned_alloc, (size_t unit, size_t size), (unit, size), memory_left, NULL)
WRAP(void *, mmap, (void *at, size_t size, int protection, int flags, int file, off_t offset),
     (at, size, protection, flags, file, offset), memory_left, MAP_FAILED)
WRAP(int, pthread_create,
     (pthread_t * thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument),
     (thread, attributes, run, argument), threads_left, EAGAIN)

/* Returns how many of the runs failed. Every other must be right. */
static long refuse_each(job what, atomic_long *left) {
    enum { THREADS = 3, FLAT = 2100, SOLID = 1100 };
    size_t count = what.dim == 2 || what.kind != TRIANGULATE ? FLAT : SOLID;
    input data = make_input(SPECGEOM_UNIFORM, count, count / 8, what.dim, 1);
    uint64_t expected = expected_digest(what, &data), found;
    long failures = 0, granted = 0;
    for (bool refused = true; refused; granted++) {
        *left = granted;
        specgeom_status status = run_job(what, &data, THREADS, &found);
        refused = atomic_exchange(left, -1) < 0;
        if (status ? status != SPECGEOM_NO_MEMORY || !refused : found != expected)
            fail_msg("%s, request %ld: status %d", specgeom_parallel_name(what.parallel), granted,
                     status);
        failures += status != SPECGEOM_OK;
    }
    assert_true(granted > 1 || what.kind != TRIANGULATE);
    free_input(&data);
    return failures;
}

static void lack_of_memory_is_an_error(void **state) {
    (void)state;
    for (int i = 0; i < JOBS; i++)
        assert_true(refuse_each(jobs[i], &memory_left) > 0);
}

static void fewer_threads_give_the_same_result(void **state) {
    (void)state;
    for (int i = 0; i < JOBS; i++)
        assert_int_equal(refuse_each(jobs[i], &threads_left), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(lack_of_memory_is_an_error),
                                       cmocka_unit_test(fewer_threads_give_the_same_result)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
