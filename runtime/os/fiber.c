#include "os/fiber.h"

#include "os/os.h"

#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>

#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

enum { GUARD = SL_HUGE_PAGE, SMALLEST_STACK = 16 << 20, LARGEST_STACK = 1 << 30 };

/* What a switch hands to the other side, on the same thread. */
static SL_THREAD_LOCAL struct {
    struct sl_fiber *from, *to;
    fenv_t environment;
} handover;

bool sl_fiber_create(struct sl_fiber *fiber) {
    struct rlimit limit = {0};
    getrlimit(RLIMIT_STACK, &limit);
    /* Twice the program's limit, since clones have larger frames. */
    size_t size = sl_max(2 * sl_min(limit.rlim_cur, LARGEST_STACK), SMALLEST_STACK);
    size = (size & -(size_t)SL_HUGE_PAGE) + SL_SMALL_PAGES;
    char *memory = sl_map(GUARD + size);
    if (!memory || mprotect(memory, GUARD, PROT_NONE))
        return false;
    fiber->stack = memory + GUARD;
    fiber->size = size;
    sl_advise_huge_within(fiber->stack, memory + GUARD + size);
    return true;
}

/* Out of line, so that the thread-local address is that of the thread we have arrived on. */
static SL_NOINLINE struct sl_fiber *arrive(void) {
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_finish_switch_fiber(NULL, (const void **)&handover.from->stack,
                                    &handover.from->size);
#endif
    fesetenv(&handover.environment);
    return handover.to;
}

static void start(void) {
    struct sl_fiber *fiber = arrive();
    fiber->entry(fiber->argument);
}

void sl_fiber_prepare(struct sl_fiber *fiber, void (*entry)(void *), void *argument) {
    fiber->entry = entry;
    fiber->argument = argument;
    getcontext(&fiber->context);
    fiber->context.uc_stack = (stack_t){.ss_sp = fiber->stack, .ss_size = fiber->size};
    fiber->context.uc_link = NULL;
    makecontext(&fiber->context, start, 0);
#ifdef __SANITIZE_THREAD__
    /* Its fibers are slow to make, but each use leaves a few frames on their shadow stacks. */
    if (fiber->uses++ % 1024)
        return;
    if (fiber->sanitizer)
        __tsan_destroy_fiber(fiber->sanitizer);
    fiber->sanitizer = __tsan_create_fiber(0);
#endif
}

void sl_fiber_drop_frames(struct sl_fiber *fiber) {
#ifdef __SANITIZE_ADDRESS__
    __asan_unpoison_memory_region(fiber->stack, fiber->size); /* it would clean the thread's own */
#else
    (void)fiber;
#endif
}

void sl_fiber_switch(struct sl_fiber *from, struct sl_fiber *to) {
    handover.from = from;
    handover.to = to;
    fegetenv(&handover.environment);
    pthread_sigmask(SIG_SETMASK, NULL, &to->context.uc_sigmask);
#ifdef __SANITIZE_THREAD__
    from->sanitizer = __tsan_get_current_fiber();
    __tsan_switch_to_fiber(to->sanitizer, 0);
#endif
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_start_switch_fiber(NULL, to->stack, to->size);
#endif
    swapcontext(&from->context, &to->context);
    arrive();
}
