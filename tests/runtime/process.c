/* A loop among the rest of a process: threads, affinity, signals, jumps and forks. */
#include "support.h"

#include "os/placement.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { COUNT = 300, PAGE = 4096 };

static int running_sum(uint64_t i, void *argument) {
    uint64_t *sums = argument;
    store(&sums[i + 1], load(&sums[i]) + i);
    return 0;
}

static bool sums_rightly(const specloop_options *options) {
    uint64_t sums[COUNT + 1] = {0};
    return specloop_for(options, COUNT, running_sum, sums) == COUNT &&
           sums[COUNT] == COUNT * (COUNT - 1) / 2;
}

static void note_speculation(void *argument) {
    store(argument, is_speculative());
}

static void check_speculation_works(UNUSED void *argument) {
    uint64_t speculated = 0;
    run_speculatively(note_speculation, NULL, &speculated);
    assert_true(speculated);
}

/* What a thread is like. Out of line, since a chunk may have changed threads. */
struct thread {
    pid_t id;
    int error_number;
    cpu_set_t affinity;
    sigset_t mask;
    stack_t stack;
    struct sigaction fault;
};

static SL_NOINLINE void describe(struct thread *thread) {
    *thread = (struct thread){.id = gettid(), .error_number = errno};
    sched_getaffinity(0, sizeof thread->affinity, &thread->affinity);
    pthread_sigmask(SIG_SETMASK, NULL, &thread->mask);
    sigaltstack(NULL, &thread->stack);
    sigaction(SIGSEGV, NULL, &thread->fault);
}

static void check_same(const struct thread *a, const struct thread *b) {
    assert_int_equal(a->id, b->id);
    assert_int_equal(a->error_number, b->error_number);
    assert_true(CPU_EQUAL(&a->affinity, &b->affinity));
    for (int signal = 1; signal < NSIG; signal++)
        assert_int_equal(sigismember(&a->mask, signal), sigismember(&b->mask, signal));
    assert_ptr_equal(a->stack.ss_sp, b->stack.ss_sp);
    assert_true(a->fault.sa_handler == b->fault.sa_handler);
}

/* Calls an action, after serializing, from a chunk that began on a worker. The caller's own chunk
 * waits until then, whichever iteration it is. */
struct errand {
    action *run;
    void *argument;
    pid_t caller;
};

static int errand_body(UNUSED uint64_t i, void *argument) {
    const struct errand *errand = argument;
    if (gettid() == errand->caller && !executions(0)) {
        await_gate(0);
    } else if (!executions(1)) {
        tally(0);
        open_gate(0);
        specloop_serialize();
        if (!tally(1))
            errand->run(errand->argument);
    }
    return 0;
}

static struct sl_counts run_errand(action *run, void *argument) {
    specloop_options options = prepare(lockstep(2, SL_MARKS_OFF));
    specloop_for(&options, 4, errand_body, &(struct errand){run, argument, gettid()});
    return counts_of(&options);
}

static void describe_errand(void *argument) {
    describe(argument);
}

TEST(a_serialized_chunk_finishes_on_the_caller_as_it_was) {
    struct thread before, inside, after;
    errno = EINTR;
    describe(&before);
    struct sl_counts counts = run_errand(describe_errand, &inside);
    describe(&after);
    assert_true(counts.serializations > 0);
    check_same(&before, &inside);
    check_same(&before, &after);
}

static int note_cpus(uint64_t i, void *argument) {
    cpu_set_t *sets = argument;
    sched_getaffinity(0, sizeof *sets, &sets[i]);
    if (i == 0)
        await_stalled(1);
    return 0;
}

TEST(workers_are_pinned_apart_and_the_caller_is_set_free) {
    struct thread before, after;
    cpu_set_t sets[2];
    describe(&before);
    run_loop(lockstep(2, SL_MARKS_OFF), 2, note_cpus, sets);
    describe(&after);
    check_same(&before, &after);
    assert_int_equal(CPU_COUNT(&sets[0]), 1);
    assert_int_equal(CPU_COUNT(&sets[1]), 1);
    assert_int_equal(CPU_EQUAL(&sets[0], &sets[1]) != 0, CPU_COUNT(&before.affinity) == 1);
}

TEST(a_plan_without_the_topology_uses_each_allowed_cpu_in_turn) {
    struct thread before, pinned, after;
    int cpus[SPECLOOP_MAX_THREADS];
    cpu_set_t used;
    describe(&before);
    int count = (int)sl_min(CPU_COUNT(&before.affinity), SPECLOOP_MAX_THREADS - 1);
    sl_placement_guess(cpus, count + 1);
    CPU_ZERO(&used);
    for (int i = 0; i < count; i++)
        CPU_SET(cpus[i], &used);
    CPU_AND(&used, &used, &before.affinity);
    assert_int_equal(CPU_COUNT(&used), count);
    assert_true(count < CPU_COUNT(&before.affinity) || cpus[count] == cpus[0]);
    assert_true(sl_placement_pin(cpus[count - 1]));
    describe(&pinned);
    assert_true(sl_placement_pin(SL_UNPINNED));
    describe(&after);
    assert_int_equal(CPU_COUNT(&pinned.affinity), 1);
    assert_true(CPU_ISSET(cpus[count - 1], &pinned.affinity));
    check_same(&before, &after);
}

TEST(set_threads_is_above_the_environment_which_is_above_the_options) {
    specloop_options options = prepare((struct setup){0});
    const struct sl_site *site = sl_site_find(options.file, options.line);
    options.threads = 3;
    options.chunk = 100;
    assert_true(sums_rightly(&options));
    assert_int_equal(site->threads, 3);
    assert_int_equal(site->counts.chunks, COUNT / 100);
    sl_settings.threads = 4;
    assert_true(sums_rightly(&options));
    assert_int_equal(site->threads, 4);
    assert_int_equal(specloop_set_threads(5), 0);
    assert_true(sums_rightly(&options));
    assert_int_equal(site->threads, 5);
    assert_int_equal(specloop_set_threads(1000), 5);
    assert_int_equal(specloop_set_threads(0), 256);
    assert_int_equal(specloop_threads(), 4);
    assert_int_equal(specloop_for(&options, 0, running_sum, NULL), 0);
}

static void inner_loop(void *sums) {
    specloop_for(NULL, COUNT, running_sum, sums);
}

TEST(loops_nest) {
    uint64_t sums[2][COUNT + 1] = {0};
    assert_int_equal(run_speculatively(inner_loop, NULL, sums[0]).speculative_iterations, 1);
    run_errand(inner_loop, sums[1]);
    for (int i = 0; i < 2; i++)
        assert_int_equal(sums[i][COUNT], COUNT * (COUNT - 1) / 2);
}

static void *sum_repeatedly(void *options) {
    bool right = true;
    for (int round = 0; round < 20; round++)
        right &= sums_rightly(options);
    return right ? options : NULL;
}

TEST(several_threads_enter_one_loop_at_once) {
    specloop_options options = prepare((struct setup){.threads = 3, .chunk = 7});
    pthread_t threads[3];
    for (size_t i = 0; i < SL_COUNT(threads); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, sum_repeatedly, &options), 0);
    for (size_t i = 0; i < SL_COUNT(threads); i++) {
        void *result;
        pthread_join(threads[i], &result);
        assert_non_null(result);
    }
    assert_int_equal(counts_of(&options).iterations, 3 * 20 * COUNT);
    assert_true(counts_of(&options).parallel_iterations > 0);
}

static void check_in_child(action *child) {
    assert_int_equal(in_child(child, NULL), 0);
}

static void fork_and_go_on(void *child) {
    *(pid_t *)child = fork();
}

TEST(a_child_speculates_whether_forked_outside_a_loop_or_inside) {
    SKIP_UNDER_TSAN("it allows no threads in the child of a process that has some");
    check_speculation_works(NULL);
    check_in_child(check_speculation_works);
    pid_t child = -1;
    int status = -1;
    run_errand(fork_and_go_on, &child);
    if (!child) {
        check_speculation_works(NULL);
        _exit(0);
    }
    waitpid(child, &status, 0);
    assert_int_equal(status, 0);
}

static void speculate_and_end_thread(UNUSED void *argument) {
    check_speculation_works(NULL);
    pthread_exit(NULL);
}

TEST(idle_workers_do_not_keep_a_process_alive) {
#ifdef SL_SANITIZED
    skip(); /* sanitizers take the end of the main thread for an error */
#endif
    check_in_child(speculate_and_end_thread);
}

static int holding(uint64_t i, UNUSED void *argument) {
    if (i == 0) {
        await_stalled(1);
        open_gate(0);
        await_gate(1);
    }
    return 0;
}

static void *hold_the_team(void *options) {
    specloop_for(options, 2, holding, NULL);
    return NULL;
}

static void own_handler(UNUSED int signal) {}

TEST(a_thread_forks_and_sets_a_handler_during_the_loop_of_another) {
    SKIP_UNDER_TSAN("it allows no threads in the child of a process that has some");
    specloop_options options = prepare(lockstep(2, SL_MARKS_ON));
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, hold_the_team, &options), 0);
    await_gate(0);
    int status = in_child(check_speculation_works, NULL);
    (void)signal(SIGTRAP, own_handler);
    open_gate(1);
    pthread_join(thread, NULL);
    assert_int_equal(status, 0);
    assert_true(signal(SIGTRAP, SIG_DFL) == own_handler);
}

static sigjmp_buf outside;

static void jump_out(UNUSED void *argument) {
    siglongjmp(outside, 1);
}

static void end_thread(UNUSED void *argument) {
    pthread_exit(NULL);
}

static void *end_inside_a_loop(void *argument) {
    run_errand(end_thread, argument);
    return &outside;
}

TEST(the_team_outlives_a_jump_out_of_a_loop_and_a_thread_that_ends_in_one) {
#ifdef SL_SANITIZED
    skip(); /* sanitizers lose track of a jump from one stack to another */
#endif
    if (!sigsetjmp(outside, 1)) {
        run_errand(jump_out, NULL);
        fail();
    }
    check_speculation_works(NULL);
    pthread_t thread;
    void *result;
    assert_int_equal(pthread_create(&thread, NULL, end_inside_a_loop, NULL), 0);
    pthread_join(thread, &result);
    assert_null(result);
    check_speculation_works(NULL);
}

/* As a handler leaves it that interrupts the runtime between two steps and jumps away. */
TEST(a_site_left_locked_does_not_stop_its_loop) {
    specloop_options options = prepare((struct setup){.threads = 2});
    sl_site_lock(sl_site_find(options.file, options.line));
    assert_true(sums_rightly(&options));
}

static atomic_int handled_on;
static atomic_bool handler_summed;

static void handler_with_a_loop(UNUSED int signal) {
    handler_summed = sums_rightly(NULL);
    handled_on = gettid();
}

static int until_handled(uint64_t i, void *serializes) {
    if (i == 0) {
        kill(getpid(), SIGUSR1);
        if (serializes)
            specloop_serialize();
    }
    return handled_on != 0;
}

TEST(a_handler_runs_on_the_caller_before_the_loop_ends) {
    struct sigaction handling = {.sa_handler = handler_with_a_loop};
    sigaction(SIGUSR1, &handling, NULL);
    for (int serializes = 0; serializes < 2; serializes++) {
        specloop_options options = prepare((struct setup){.threads = 3, .chunk = 7});
        handled_on = 0;
        handler_summed = false;
        specloop_for(&options, UINT64_MAX, until_handled, serializes ? &handling : NULL);
        assert_int_equal(handled_on, gettid());
        assert_true(handler_summed);
    }
    (void)signal(SIGUSR1, SIG_DFL);
}

static atomic_uint faults;

static void unprotect(UNUSED int signal, siginfo_t *info, UNUSED void *context) {
    mprotect(info->si_addr, PAGE, PROT_READ | PROT_WRITE);
    faults += gettid() == getpid() ? 1 : 100;
}

static int write_page(uint64_t i, void *pages) {
    store((uint64_t *)((char *)pages + i * PAGE), i + 1);
    if (i % 2 == 0)
        nap();
    return 0;
}

TEST(the_program_handles_each_real_fault_once_on_its_own_thread) {
    SKIP_UNDER_TSAN("it cannot follow a handler that returns on another thread");
    enum { PAGES = 24 };
    char *pages = mmap(NULL, PAGES * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
    struct sigaction handling = {.sa_sigaction = unprotect, .sa_flags = SA_SIGINFO}, former;
    struct thread before, after;
    sigaction(SIGSEGV, &handling, &former);
    describe(&before);
    run_loop((struct setup){.threads = 3, .chunk = 1, .noise = 1}, PAGES, write_page, pages);
    describe(&after);
    sigaction(SIGSEGV, &former, NULL);
    check_same(&before, &after);
    assert_int_equal(faults, PAGES);
    for (uint64_t i = 0; i < PAGES; i++)
        assert_int_equal(load((uint64_t *)(pages + i * PAGE)), i + 1);
    munmap(pages, PAGES * PAGE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_serialized_chunk_finishes_on_the_caller_as_it_was),
        cmocka_unit_test(workers_are_pinned_apart_and_the_caller_is_set_free),
        cmocka_unit_test(a_plan_without_the_topology_uses_each_allowed_cpu_in_turn),
        cmocka_unit_test(set_threads_is_above_the_environment_which_is_above_the_options),
        cmocka_unit_test(loops_nest),
        cmocka_unit_test(idle_workers_do_not_keep_a_process_alive),
        cmocka_unit_test(several_threads_enter_one_loop_at_once),
        cmocka_unit_test(a_child_speculates_whether_forked_outside_a_loop_or_inside),
        cmocka_unit_test(a_thread_forks_and_sets_a_handler_during_the_loop_of_another),
        cmocka_unit_test(the_team_outlives_a_jump_out_of_a_loop_and_a_thread_that_ends_in_one),
        cmocka_unit_test(a_site_left_locked_does_not_stop_its_loop),
        cmocka_unit_test(a_handler_runs_on_the_caller_before_the_loop_ends),
        cmocka_unit_test(the_program_handles_each_real_fault_once_on_its_own_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
