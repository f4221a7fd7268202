/* libspecloop: thread-level speculation for loops.
 *
 * A program built with specloop-cc needs none of this: `#pragma specloop` is enough. This header is
 * for loops that are instrumented by hand or by another compiler:
 *
 *     static int body(uint64_t i, void *argument) {
 *         long *sums = argument, sum;
 *         specloop_load(&sum, &sums[bucket(i)], sizeof sum);
 *         sum += work(i);
 *         specloop_store(&sums[bucket(i)], &sum, sizeof sum);
 *         return 0;
 *     }
 *     specloop_for(NULL, n, body, sums);
 *
 * A body may run several times for one iteration, on any thread, on stale values, and may be
 * abandoned inside any call below. So it
 *  - reaches all memory that some iteration writes through specloop_load and specloop_store, its
 *    own local variables aside;
 *  - calls specloop_serialize before anything that cannot be taken back: output, locks, malloc;
 *  - calls specloop_poll in any inner loop that makes none of these calls;
 *  - keeps the indices of its local arrays in bounds, whatever values it has loaded.
 * Faults on stale values are contained. Outside a loop the calls are plain copies, or do nothing.
 * Every function may be called from any thread.
 */
#ifndef SPECLOOP_H
#define SPECLOOP_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* What the pragma's clauses say; the environment overrides them. Zero or NULL is the default. */
typedef struct specloop_options {
    size_t size; /* sizeof(specloop_options), so that the structure can grow */
    const char
        *file; /* with the line, names the loop in the report and keys what is learnt of it */
    unsigned line;
    unsigned threads;
    uint64_t chunk;
    const char *schedule;
} specloop_options;

/* The default options, for a loop named after the place where this macro stands. */
#define SPECLOOP_OPTIONS_INIT {sizeof(specloop_options), __FILE__, __LINE__, 0, 0, NULL}

/* One iteration. Returns 0 to go on; anything else ends the loop, like `break`. */
typedef int specloop_body(uint64_t iteration, void *argument);

/* Runs iterations 0 to count - 1 with the result of running them in order. Returns the iteration
 * that ended the loop, or count if none did. `options` may be NULL. */
uint64_t specloop_for(const specloop_options *options, uint64_t count, specloop_body *body,
                      void *argument);

/* Copies `size` bytes of shared memory, as this iteration should see them, to a local variable. */
void specloop_load(void *local, const void *shared, size_t size);

/* Copies `size` bytes from a local variable to shared memory, for later iterations to see. */
void specloop_store(void *shared, const void *local, size_t size);

/* Abandons the iteration if it is known to have read a stale value. */
void specloop_poll(void);

/* Returns when all earlier iterations are complete. The rest of this one runs exactly once, in
 * place, on the thread that called specloop_for, with no other iteration in flight. The thread may
 * change across this call, so use errno and thread-local variables in a function called after it.
 */
void specloop_serialize(void);

/* Sets how many threads the calling thread's loops use, above SPECLOOP_THREADS and the pragma;
 * 0 removes the setting, and more than 256 means 256. Returns the previous one. */
int specloop_set_threads(int threads);

/* How many threads a loop without a threads clause would use if the calling thread entered it. */
int specloop_threads(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
