/* Checks are inlined, so no clock can tell their time from the work's. The work is estimated from
 * iterations that ran plainly, and the checks are what committed executions took beyond that. */
#include "observe/observer.h"
#include "os/os.h"

#include <string.h>

static uint64_t less(uint64_t time, uint64_t part) {
    return time - sl_min(time, part);
}

static uint64_t latest_estimate(const struct sl_times *times) {
    return sl_scale(times->unestimated_iterations, times->sample_time, times->sample_iterations);
}

/* Earlier samples fade, as iterations may grow dearer. */
void sl_breakdown_sample(struct sl_times *times, uint64_t iterations, uint64_t nanoseconds) {
    uint64_t kept = times->sample_iterations / 2;
    times->sample_time = sl_scale(times->sample_time, kept, times->sample_iterations) + nanoseconds;
    times->sample_iterations = kept + iterations;
    times->estimate += latest_estimate(times);
    times->unestimated_iterations = 0;
}

void sl_breakdown(const struct sl_times *times, uint64_t nanoseconds,
                  struct sl_part parts[SL_PARTS]) {
    uint64_t executed = times->checked + times->plain;
    uint64_t work =
        sl_min(sl_max(times->estimate + latest_estimate(times), times->plain), executed);
    uint64_t idle =
        less(times->available, executed + times->squashed + times->commit + times->contention +
                                   times->scheduling + times->preempted + times->probed);
    uint64_t spin = less(idle, times->held_back);
    const struct sl_part result[SL_PARTS] = {
        {"useful", "estimated", work + less(nanoseconds, times->phases)},
        {"speculative_memory", "estimated", executed - work},
        {"squashed", "measured", times->squashed},
        {"commit", "measured", times->commit},
        {"contention", "measured", times->contention},
        {"spin", "measured", spin},
        {"scheduling", "measured", times->scheduling},
        {"preempted", "measured", times->preempted},
        {"observation", "measured", times->probed + idle - spin},
    };
    memcpy(parts, result, sizeof result);
}
