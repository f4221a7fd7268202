/* What a chunk may do on a stale value, and what outgrows a buffer. */
#include "support.h"

#include <errno.h>
#include <fenv.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PAGE = 4096, WORDS = SPECLOOP_LINE / sizeof(uint64_t) };

/* The second iteration computes `use` of a value that the first changes from bad to good. */
struct hazard {
    uint64_t (*use)(uint64_t);
    uint64_t value, good, result;
};

static void use_value(void *argument) {
    struct hazard *hazard = argument;
    store(&hazard->result, hazard->use(load(&hazard->value)));
}

static void correct_value(void *argument) {
    struct hazard *hazard = argument;
    store(&hazard->value, hazard->good);
}

/* Several times, since a second fault finds whatever the first has left behind. */
static void check_contained(uint64_t (*use)(uint64_t), uint64_t bad, uint64_t good) {
    for (int round = 0; round < 3; round++) {
        struct hazard hazard = {use, bad, good, 0};
        assert_int_equal(run_speculatively(use_value, correct_value, &hazard).squashes, 1);
        assert_int_equal(executions(1), 2);
        assert_int_equal(hazard.result, use(good));
    }
}

static uint64_t *map(size_t size, int protection, int file) {
    void *memory = mmap(NULL, size, protection, MAP_PRIVATE | (file < 0 ? MAP_ANON : 0), file, 0);
    assert_ptr_not_equal(memory, MAP_FAILED);
    return memory;
}

static uint64_t read_through(uint64_t address) {
    return load((const uint64_t *)address);
}

static uint64_t write_through(uint64_t address) {
    store((uint64_t *)address, 7);
    return 1;
}

static UNCHECKED uint64_t read_unchecked(uint64_t address) {
    return *(const volatile uint64_t *)address;
}

TEST(a_bad_pointer_is_contained) {
    uint64_t target = 7, *forbidden = map(PAGE, PROT_NONE, -1);
    check_contained(read_through, (uintptr_t)forbidden, (uintptr_t)&target);
    check_contained(write_through, (uintptr_t)forbidden, (uintptr_t)&target);
    check_contained(read_unchecked, 0, (uintptr_t)&target);
    check_contained(read_unchecked, (uint64_t)1 << 63, (uintptr_t)&target);
    munmap(forbidden, PAGE);
}

TEST(a_bus_error_is_contained) {
    FILE *empty = tmpfile();
    uint64_t target = 7, *beyond = map(PAGE, PROT_READ, fileno(empty));
    check_contained(read_through, (uintptr_t)beyond, (uintptr_t)&target);
    munmap(beyond, PAGE);
    assert_int_equal(fclose(empty), 0);
}

TEST(a_wild_store_never_reaches_memory) {
    uint64_t target = 0, bystander = 0;
    check_contained(write_through, (uintptr_t)&bystander, (uintptr_t)&target);
    assert_int_equal(bystander, 0);
}

static UNCHECKED uint64_t divide(uint64_t divisor) {
    return 1000 / divisor;
}

static uint64_t trap_on_zero(uint64_t value) {
    if (!value)
        __builtin_trap();
    return value;
}

TEST(a_division_by_zero_and_a_trap_are_contained) {
    check_contained(divide, 0, 8);
    check_contained(trap_on_zero, 0, 8);
}

static UNCHECKED uint64_t recurse(uint64_t depth) {
    volatile char frame[4000];
    frame[0] = 1;
    return depth ? recurse(depth - 1) + frame[0] : 0;
}

TEST(a_stack_overflow_is_contained) {
    check_contained(recurse, UINT64_MAX, 10);
}

static int spinning(uint64_t i, void *argument) {
    uint64_t *flag = argument;
    tally(i);
    if (i == 0) {
        await_gate(0);
        store(flag, 1);
        return 0;
    }
    bool stale = !load(flag);
    open_gate(0);
    if (stale)
        for (;; nap())
            specloop_poll();
    return 0;
}

TEST(an_endless_loop_is_contained) {
    uint64_t flag = 0;
    assert_int_equal(run_loop(lockstep(2, SL_MARKS_OFF), 2, spinning, &flag).violations, 1);
    assert_int_equal(executions(1), 2);
}

static uint64_t *lines;

static uint64_t count_in_lines(uint64_t count) {
    for (uint64_t i = 0; i < count; i++)
        store(&lines[i * WORDS], load(&lines[i * WORDS]) + 1);
    return count;
}

TEST(a_full_buffer_waits_for_its_turn) {
    enum { MANY = SL_MAX_LINES + 100 };
    lines = map(MANY * SPECLOOP_LINE, PROT_READ | PROT_WRITE, -1);
    struct hazard valid = {count_in_lines, MANY, MANY, 0};
    assert_int_equal(run_speculatively(use_value, correct_value, &valid).squashes, 0);
    assert_int_equal(valid.result, MANY);
    struct hazard doomed = {count_in_lines, UINT64_MAX, 1, 0};
    assert_int_equal(run_speculatively(use_value, correct_value, &doomed).squashes, 1);
    for (uint64_t i = 0; i < MANY; i++)
        assert_int_equal(lines[i * WORDS], i ? 1 : 2);
    munmap(lines, MANY * SPECLOOP_LINE);
}

static uint64_t fail_on_zero(uint64_t value) {
    if (!value) {
        errno = EDOM;
        feraiseexcept(FE_INVALID);
    }
    return (uint64_t)fegetround();
}

TEST(errno_and_floating_point_state_are_those_of_committed_chunks) {
    for (uint64_t good = 0; good < 2; good++) {
        struct hazard hazard = {fail_on_zero, 0, good, 0};
        feclearexcept(FE_ALL_EXCEPT);
        fesetround(FE_UPWARD);
        errno = EINTR;
        run_speculatively(use_value, correct_value, &hazard);
        int error_number = errno, invalid = fetestexcept(FE_INVALID);
        fesetround(FE_TONEAREST);
        assert_int_equal(executions(1), 1 + good);
        assert_int_equal(hazard.result, FE_UPWARD);
        assert_int_equal(error_number, good ? EINTR : EDOM);
        assert_int_equal(invalid, good ? 0 : FE_INVALID);
    }
}

static void crash(void *argument) {
    (void)signal(SIGSEGV, SIG_DFL);
    (void)signal(SIGFPE, SIG_DFL);
    run_speculatively(use_value, correct_value, argument);
}

static void check_crash(struct hazard hazard, int signal) {
    int status = in_child(crash, &hazard);
    assert_true(WIFSIGNALED(status));
    assert_int_equal(WTERMSIG(status), signal);
}

TEST(a_real_fault_kills_with_its_own_signal) {
    uint64_t *constant = map(PAGE, PROT_READ, -1);
    uintptr_t inside = (uintptr_t)&constant[WORDS]; /* only the commit finds it read-only */
    check_crash((struct hazard){divide, 1, 0, 0}, SIGFPE);
    check_crash((struct hazard){read_unchecked, 0, 0, 0}, SIGSEGV);
    check_crash((struct hazard){write_through, inside, inside, 0}, SIGSEGV);
    munmap(constant, PAGE);
}

static long resident_pages(void) {
    char text[128] = "", *rest;
    FILE *file = fopen("/proc/self/statm", "r");
    assert_non_null(fgets(text, sizeof text, file));
    assert_int_equal(fclose(file), 0);
    (void)strtol(text, &rest, 10);
    return strtol(rest, NULL, 10);
}

static int scatter(uint64_t i, void *argument) {
    uint64_t *cells = argument;
    store(&cells[mix(i) % 4096], load(&cells[mix(~i) % 4096]) + i);
    return 0;
}

static void scatter_many(void *cells) {
    for (uint64_t i = 0; i < 64; i++)
        scatter(i, cells);
}

TEST(memory_does_not_grow_with_the_trip_count) {
#ifdef SL_SANITIZED
    skip(); /* sanitizers keep histories of their own */
#endif
    static uint64_t cells[4096];
    /* Slots and marks take memory at their first use, which the schedule must not put off. */
    struct setup setup = {.threads = 2, .window = 2, .chunk = 64, .marks = SL_MARKS_ON};
    run_speculatively(scatter_many, NULL, cells);
    run_loop(setup, 20000, scatter, cells);
    setup.marks = SL_MARKS_AUTO;
    long before = resident_pages();
    run_loop(setup, 1000000, scatter, cells);
    assert_true(resident_pages() - before < 128); /* half a byte an iteration */
}

int main(void) {
    const struct CMUnitTest tests[] = {
        /* First, because ThreadSanitizer allows threads only in the child of a single thread. */
        cmocka_unit_test(a_real_fault_kills_with_its_own_signal),
        cmocka_unit_test(a_bad_pointer_is_contained),
        cmocka_unit_test(a_bus_error_is_contained),
        cmocka_unit_test(a_wild_store_never_reaches_memory),
        cmocka_unit_test(a_division_by_zero_and_a_trap_are_contained),
        cmocka_unit_test(a_stack_overflow_is_contained),
        cmocka_unit_test(an_endless_loop_is_contained),
        cmocka_unit_test(a_full_buffer_waits_for_its_turn),
        cmocka_unit_test(errno_and_floating_point_state_are_those_of_committed_chunks),
        cmocka_unit_test(memory_does_not_grow_with_the_trip_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
