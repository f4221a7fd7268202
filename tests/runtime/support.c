#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { GATES = 16, PATIENCE_SECONDS = 100 };

static atomic_uint gates[GATES], tallies[GATES];

/* One test runs a loop in a handler, of a signal that it knows to interrupt nothing unsafe. */
const char *__tsan_default_options(void) {
    return "halt_on_error=1:atexit_sleep_ms=0:report_signal_unsafe=0";
}

struct setup lockstep(unsigned threads, enum sl_marks_use marks) {
    return (struct setup){.threads = threads, .chunk = 1, .marks = marks};
}

specloop_options prepare(struct setup setup) {
    static unsigned loops;
    sl_settings_read();
    sl_settings.threads = setup.threads;
    sl_settings.window = setup.window;
    sl_settings.chunk = setup.chunk;
    sl_settings.marks = setup.marks;
    sl_settings.noise = setup.noise;
    sl_settings.schedule = NULL;
    sl_settings.fallback = false;
    for (unsigned i = 0; i < GATES; i++)
        gates[i] = tallies[i] = 0;
    specloop_options options = SPECLOOP_OPTIONS_INIT;
    options.line = ++loops;
    return options;
}

struct sl_counts counts_of(const specloop_options *options) {
    return sl_site_find(options->file, options->line)->counts;
}

struct sl_counts run_loop(struct setup setup, uint64_t count, specloop_body *body, void *argument) {
    specloop_options options = prepare(setup);
    uint64_t end = specloop_for(&options, count, body, argument);
    struct sl_counts counts = counts_of(&options);
    assert_int_equal(counts.iterations, end == count ? count : end + 1);
    assert_int_equal(counts.parallel_iterations, counts.iterations);
    return counts;
}

struct pair {
    action *second, *first;
    void *argument;
};

static int pair_body(uint64_t i, void *argument) {
    const struct pair *pair = argument;
    tally(i);
    if (i == 1) {
        pair->second(pair->argument);
        return 0;
    }
    await_stalled(1);
    if (pair->first)
        pair->first(pair->argument);
    return 0;
}

struct sl_counts run_speculatively(action *second, action *predecessor, void *argument) {
    return run_loop(lockstep(2, SL_MARKS_OFF), 2, pair_body,
                    &(struct pair){second, predecessor, argument});
}

void nap(void) {
    int saved = sl_errno();
    nanosleep(&(struct timespec){.tv_nsec = 50 * SL_MICROSECOND}, NULL);
    sl_set_errno(saved);
}

/* cmocka cannot fail a test from a worker, so an interleaving that never comes ends the program. */
static void await(bool (*condition)(unsigned), unsigned argument, const char *what) {
    for (uint64_t start = sl_now(); !condition(argument); nap())
        if ((sl_now() - start) / SL_MILLISECOND / 1000 > PATIENCE_SECONDS) {
            (void)fprintf(stderr, "waited in vain for %s %u\n", what, argument);
            abort();
        }
}

static bool is_open(unsigned gate) {
    return gates[gate];
}

static bool is_stalled(unsigned distance) {
    sl_lock(&sl_window.lock);
    AO_t number = sl_window.oldest + distance;
    const struct sl_slot *slot = number < sl_window.next ? sl_window_slot(number) : NULL;
    bool stalled = slot && (slot->waiting || sl_window.status[slot->index] == SL_PARKED);
    sl_unlock(&sl_window.lock);
    return stalled;
}

void open_gate(unsigned gate) {
    gates[gate] = 1;
}

void await_gate(unsigned gate) {
    await(is_open, gate, "gate");
}

void await_stalled(unsigned distance) {
    await(is_stalled, distance, "successor");
}

unsigned tally(uint64_t iteration) {
    return tallies[iteration]++;
}

unsigned executions(uint64_t iteration) {
    return tallies[iteration];
}

bool is_speculative(void) {
    return sl_worker && !sl_buffer_of(specloop_abi_context)->in_place;
}

uint64_t load(const uint64_t *shared) {
    uint64_t value;
    specloop_load(&value, shared, sizeof value);
    return value;
}

void store(uint64_t *shared, uint64_t value) {
    specloop_store(shared, &value, sizeof value);
}

uint64_t mix(uint64_t value) {
    value = (value + 1) * 0x9e3779b97f4a7c15U;
    value = (value ^ value >> 29) * 0xbf58476d1ce4e5b9U;
    return value ^ value >> 32;
}

int in_child(action *child, void *argument) {
    (void)fflush(NULL);
    pid_t process = fork();
    if (!process) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0});
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        child(argument);
        _exit(0);
    }
    int status;
    assert_int_equal(waitpid(process, &status, 0), process);
    return status;
}
