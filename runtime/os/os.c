#include "os/os.h"

#include "settings.h"

#include <errno.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { EVENT_CLEAR, EVENT_POSTED, EVENT_SLEEPING };
enum { SPINS_BEFORE_YIELD = 256, SECOND = 1000 * SL_MILLISECOND };

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

void sl_back_off(bool overdue) {
    if (overdue)
        sched_yield(); /* the other thread may be waiting for this core */
    else
        relax();
}

uint64_t sl_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec;
}

SL_NOINLINE int sl_errno(void) {
    return errno;
}
SL_NOINLINE void sl_set_errno(int value) {
    errno = value;
}

void *sl_map(size_t size) {
    /* A fortified longjmp refuses to move down in memory, so fibers must lie below the program's
     * stacks. Asking for low addresses does that wherever they are free. */
    static volatile AO_t hint = (AO_t)1 << 37;
    size_t padded = (size + 2 * SL_HUGE_PAGE - 1) & -(size_t)SL_HUGE_PAGE;
    int saved = errno;
    void *memory = mmap((void *)AO_fetch_and_add(&hint, padded), padded, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    errno = saved;
    if (memory == MAP_FAILED)
        return NULL;
    return (void *)(((uintptr_t)memory + SL_HUGE_PAGE - 1) & -(uintptr_t)SL_HUGE_PAGE);
}

bool sl_try_lock(struct sl_lock *lock) {
    return AO_compare_and_swap_acquire(&lock->held, 0, 1);
}

void sl_lock(struct sl_lock *lock) {
    for (unsigned spins = 0; !sl_try_lock(lock);)
        while (AO_load(&lock->held))
            sl_back_off(++spins >= SPINS_BEFORE_YIELD);
}

/* Release: partner of the acquire in sl_try_lock. */
void sl_unlock(struct sl_lock *lock) {
    AO_store_release(&lock->held, 0);
}

static unsigned exchange(struct sl_event *event, unsigned value) {
    unsigned old;
    do
        old = AO_int_load(&event->state);
    while (!AO_int_compare_and_swap_full(&event->state, old, value));
    return old;
}

static void futex(struct sl_event *event, int operation, unsigned value, struct timespec *limit) {
    int saved = errno;
    syscall(SYS_futex, &event->state, operation, value, limit, NULL, 0);
    errno = saved;
}

void sl_event_post(struct sl_event *event) {
    if (exchange(event, EVENT_POSTED) == EVENT_SLEEPING)
        futex(event, FUTEX_WAKE_PRIVATE, 1, NULL);
}

void sl_event_nudge(struct sl_event *event) {
    (void)AO_int_compare_and_swap_full(&event->state, EVENT_CLEAR, EVENT_POSTED);
}

void sl_event_wait(struct sl_event *event, uint64_t spin, uint64_t limit) {
    uint64_t end = sl_now() + spin;
    for (unsigned spins = 0; AO_int_load(&event->state) != EVENT_POSTED; spins++) {
        if (spins % 16 == 0 && sl_now() >= end)
            break;
        relax();
    }
    if (AO_int_compare_and_swap_full(&event->state, EVENT_CLEAR, EVENT_SLEEPING)) {
        struct timespec timeout = {(time_t)(limit / SECOND), (long)(limit % SECOND)};
        futex(event, FUTEX_WAIT_PRIVATE, EVENT_SLEEPING, limit ? &timeout : NULL);
    }
    /* Full barrier, partner of the one in sl_event_post: the waiter looks at its condition only
     * after the clearing is visible, so a post that follows that look is kept. */
    exchange(event, EVENT_CLEAR);
}

void sl_noise(void) {
    static SL_THREAD_LOCAL uint64_t state;
    if (SL_LIKELY(!sl_settings.noise))
        return;
    if (!state)
        state = sl_settings.noise ^ (uintptr_t)&state;
    state = state * 6364136223846793005U + 1442695040888963407U;
    unsigned draw = (unsigned)(state >> 40);
    if (draw % 16 == 0) {
        /* A nap, since on a busy machine each yield would give away a whole time slice. */
        int saved = sl_errno();
        syscall(SYS_nanosleep, &(struct timespec){.tv_nsec = 1}, NULL);
        sl_set_errno(saved);
    } else if (draw % 16 < 4) {
        for (uint64_t end = sl_now() + draw / 16 % (20 * SL_MICROSECOND); sl_now() < end;)
            relax();
    }
}

void sl_advise_huge(void *memory, size_t size) {
    int saved = errno;
    madvise(memory, size, MADV_HUGEPAGE);
    errno = saved;
}

void sl_advise_huge_within(void *begin, void *end) {
    uintptr_t first = ((uintptr_t)begin + SL_HUGE_PAGE - 1) & -(uintptr_t)SL_HUGE_PAGE;
    uintptr_t last = (uintptr_t)end & -(uintptr_t)SL_HUGE_PAGE;
    if (first < last)
        sl_advise_huge((void *)first, last - first);
}
