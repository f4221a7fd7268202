/* A chunk of duration T loses HANDOVER / T to being handed over, and about half of itself when it
 * meets a violation, whose chance grows with T. The sum is least where the two are equal. So each
 * commit lengthens the chunk in proportion to the first loss and each violation shortens it in
 * proportion to the second, and the length settles where they balance.
 *
 * A loop may have further costs of its own for each chunk, so one that has long been free of
 * violations goes on growing. */
#include "os/os.h"
#include "schedule/schedule.h"

enum {
    ONE = 1024, /* the length is kept in fixed point */
    HANDOVER = 2 * SL_MICROSECOND,
    FIRST = 25 * SL_MICROSECOND,
    LONGEST = 400 * SL_MICROSECOND,
    LONGEST_QUIET = 1500 * SL_MICROSECOND,
    SHORT_RUN = 1024,    /* iterations */
    QUIET = 128,         /* chunks a thread since the last violation, which stalls them all */
    CACHED_LINES = 2048, /* a larger buffer leaves the second-level cache */
    CROWDED_LINES = 16 * CACHED_LINES,
};

enum { LENGTH, STREAK, THREADS }; /* the words of its pace */

static uint64_t size(struct sl_pace *pace, const struct sl_position *position) {
    uint64_t *length = &pace->words[LENGTH];
    pace->words[THREADS] = position->threads;
    if (!*length && position->requested)
        *length = position->requested * ONE;
    if (!*length)
        *length = position->cost ? sl_max(sl_scale(FIRST * 1000, ONE, position->cost), ONE) : ONE;
    uint64_t iterations = *length / ONE, total = position->first + position->remaining;
    if (!position->remaining)
        return iterations;
    /* The length may come from a run of cheaper iterations, and a short run has no time to learn.
     */
    if (total <= SHORT_RUN)
        iterations = sl_min(iterations, position->first / (2 * position->threads) + 1);
    /* Towards the end, leave work for every thread. */
    return sl_min(iterations, sl_max(position->remaining / position->threads + 1, iterations / 4));
}

static void observe(struct sl_pace *pace, const struct sl_outcome *outcome) {
    uint64_t length = pace->words[LENGTH];
    /* What a chunk of the present length would have taken. */
    uint64_t duration = sl_scale(outcome->nanoseconds, length, outcome->iterations * ONE);
    uint64_t lines = sl_scale(outcome->lines, length, outcome->iterations * ONE);
    uint64_t *streak = &pace->words[STREAK];
    *streak = outcome->violated ? 0 : *streak + 1;
    bool quiet = *streak >= QUIET * pace->words[THREADS];
    uint64_t longest = quiet ? LONGEST_QUIET : LONGEST;
    if (duration > 2 * longest) /* iterations have become dearer */
        length /= 2;
    else if (outcome->violated || duration > longest || lines > CROWDED_LINES)
        length -= length / 8;
    else if (lines > CACHED_LINES && duration > 2 * FIRST)
        length -= length / 32;
    else
        length += sl_max(sl_min(sl_scale(length, HANDOVER / 2, duration), length),
                         quiet ? length / 32 : 0);
    pace->words[LENGTH] = sl_min(sl_max(length, ONE), SL_MAX_CHUNK * ONE);
}

const struct sl_schedule sl_schedule_adaptive = {
    .name = "adaptive", .size = size, .observe = observe};
