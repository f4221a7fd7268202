/* Clock, memory, locks and sleep. None of these changes errno or a floating-point flag, which
 * belong to the program; for the same reason the runtime computes in integers. */
#ifndef SL_OS_H
#define SL_OS_H

#include <atomic_ops.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SL_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define SL_NOINLINE __attribute__((noinline))
#define SL_THREAD_LOCAL __thread __attribute__((tls_model("initial-exec")))
#define SL_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Marks a function whose accesses race on purpose, or cover whole lines and so pass the ends of
 * objects. Each use says why that is harmless. */
#ifdef SL_SANITIZED
#define SL_RACY __attribute__((no_sanitize("address", "thread")))
#else
#define SL_RACY
#endif

enum { SL_MICROSECOND = 1000, SL_MILLISECOND = 1000000, SL_HUGE_PAGE = 2 << 20 };

static inline uint64_t sl_min(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}
static inline uint64_t sl_max(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

/* value * numerator / denominator, saturating well below overflow. */
static inline uint64_t sl_scale(uint64_t value, uint64_t numerator, uint64_t denominator) {
    unsigned __int128 scaled = (unsigned __int128)value * numerator / sl_max(denominator, 1);
    return scaled > INT64_MAX / 4 ? INT64_MAX / 4 : (uint64_t)scaled;
}

/* Nanoseconds on a monotonic clock. */
uint64_t sl_now(void);

/* A chunk can change threads within a function, and compilers keep errno's address across calls,
 * so the runtime reaches errno through these. */
int sl_errno(void);
void sl_set_errno(int value);

/* Zeroed memory that takes room only once touched, aligned to a huge page; NULL on failure. */
void *sl_map(size_t size);
void sl_advise_huge(void *memory, size_t size);
/* The same for the whole huge pages between two addresses. */
void sl_advise_huge_within(void *begin, void *end);
/* A huge page costs as much as a dozen small ones, and far more if a host must supply it. So memory
 * that is filled from one end has about this much in small pages first. */
enum { SL_SMALL_PAGES = 32 << 10 };
struct sl_range {
    void *begin;
    size_t size;
};

/* One round of a short wait for another thread. */
void sl_back_off(bool overdue);

/* Acquiring and releasing order all other accesses; most of the protocol rests on that. */
struct sl_lock {
    volatile AO_t held;
};
void sl_lock(struct sl_lock *);
bool sl_try_lock(struct sl_lock *);
void sl_unlock(struct sl_lock *);

/* A wake-up call for one thread. It may be spurious, but is never lost. */
struct sl_event {
    volatile unsigned state;
};
void sl_event_post(struct sl_event *);
/* The same, but lost on a thread that sleeps. */
void sl_event_nudge(struct sl_event *);
/* Spins for `spin` nanoseconds, then sleeps for at most `limit` (0: no limit). */
void sl_event_wait(struct sl_event *, uint64_t spin, uint64_t limit);

/* With SPECLOOP_NOISE set, sometimes stalls or sleeps, to shake out races. */
void sl_noise(void);

#endif
