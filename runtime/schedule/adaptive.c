/* A chunk of duration T loses HANDOVER / T to being handed over, and about half of itself when it
 * meets a violation, whose chance grows with T. The sum is least where the two are equal. So each
 * commit lengthens the chunk in proportion to the first loss and each violation shortens it in
 * proportion to the second, and the length settles where they balance. */
#include "os/os.h"
#include "schedule/schedule.h"

enum {
    ONE = 1024, /* the length is kept in fixed point */
    HANDOVER = 2 * SL_MICROSECOND,
    FIRST = 25 * SL_MICROSECOND,
    LONGEST = 400 * SL_MICROSECOND,
    CACHED_LINES = 2048, /* a larger buffer leaves the second-level cache */
    CROWDED_LINES = 16 * CACHED_LINES,
};

static uint64_t size(struct sl_pace *pace, const struct sl_position *position) {
    uint64_t *length = &pace->words[0];
    if (!*length && position->requested)
        *length = position->requested * ONE;
    if (!*length)
        *length = position->cost ? sl_max(sl_scale(FIRST * 1000, ONE, position->cost), ONE) : ONE;
    /* Towards the end, leave work for every thread. */
    uint64_t share = position->remaining / position->threads + 1;
    return position->remaining ? sl_min(*length / ONE, sl_max(share, *length / ONE / 4))
                               : *length / ONE;
}

static void observe(struct sl_pace *pace, const struct sl_outcome *outcome) {
    uint64_t length = pace->words[0];
    /* What a chunk of the present length would have taken. */
    uint64_t duration = sl_scale(outcome->nanoseconds, length, outcome->iterations * ONE);
    uint64_t lines = sl_scale(outcome->lines, length, outcome->iterations * ONE);
    if (outcome->violated || duration > LONGEST || lines > CROWDED_LINES)
        length -= length / 8;
    else if (lines > CACHED_LINES && duration > 2 * FIRST)
        length -= length / 32;
    else
        length += sl_min(sl_scale(length, HANDOVER / 2, duration), length);
    pace->words[0] = sl_min(sl_max(length, ONE), SL_MAX_CHUNK * ONE);
}

const struct sl_schedule sl_schedule_adaptive = {
    .name = "adaptive", .size = size, .observe = observe};
