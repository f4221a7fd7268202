/* What the runtime's tests share: running a loop under chosen settings, and gates with which its
 * iterations force one interleaving. Gates and tallies are outside the speculated memory, so they
 * also show what squashed executions did. */
#ifndef TESTS_RUNTIME_SUPPORT_H
#define TESTS_RUNTIME_SUPPORT_H

#include "specloop.h"
#include "window/window.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define UNUSED __attribute__((unused))
#define TEST(name) static void name(UNUSED void **cmocka_state)
/* For code that goes wrong on purpose, so that the processor objects and not a sanitizer. */
#define UNCHECKED __attribute__((no_sanitize("address", "undefined", "thread"), noinline))

#ifdef __SANITIZE_THREAD__
#define SKIP_UNDER_TSAN(reason) skip()
#else
#define SKIP_UNDER_TSAN(reason) (void)0
#endif

struct setup {
    unsigned threads, window;
    uint64_t chunk; /* 0 for the adaptive schedule */
    enum sl_marks_use marks;
    uint64_t noise;
};

/* A thread for each of a few iterations, so that any of them may wait for any other. */
struct setup lockstep(unsigned threads, enum sl_marks_use marks);

/* Turns the fallback off, shuts the gates, zeroes the tallies and names a loop that has not run. */
specloop_options prepare(struct setup);
struct sl_counts counts_of(const specloop_options *);
/* Runs a loop, and checks that all that ran of it went through the window. */
struct sl_counts run_loop(struct setup, uint64_t count, specloop_body *, void *argument);

/* Runs `action` as the second of two iterations, while the first stands still until the second has
 * ended, failed or begun to wait for its turn. The first then calls `predecessor`, if not NULL. */
typedef void action(void *argument);
struct sl_counts run_speculatively(action *, action *predecessor, void *argument);

void open_gate(unsigned gate);
void await_gate(unsigned gate);
/* As the oldest chunk: waits until the one `distance` later is parked or waits for its turn. */
void await_stalled(unsigned distance);
void nap(void);

/* Counts an execution of an iteration, and returns how many came before it. */
unsigned tally(uint64_t iteration);
unsigned executions(uint64_t iteration);

/* Whether the calling iteration works on a buffer. */
bool is_speculative(void);

uint64_t load(const uint64_t *shared);
void store(uint64_t *shared, uint64_t value);
uint64_t mix(uint64_t value);

/* Runs `child` in a process of its own, and returns its wait status. */
int in_child(action *child, void *argument);

#endif
