#include "policy/detection.h"

#include "os/os.h"
#include "settings.h"

enum { TRIAL = 32, FREQUENT = 4, MOST_DEFEATS = 8, LONGEST_WAIT = 2 * SL_MILLISECOND };

bool sl_detection_marks(const struct sl_detection *detection) {
    if (sl_settings.marks == SL_MARKS_AUTO)
        return detection->marks;
    return sl_settings.marks == SL_MARKS_ON;
}

void sl_detection_observe(struct sl_detection *detection, const struct sl_counts *chunk,
                          uint64_t elapsed, unsigned threads) {
    /* A violation that is found late stalls every thread, and marks take a window to take effect.
     */
    uint64_t pairs = sl_max(threads / 2, 1);
    /* Where commits are this far apart, the oldest chunk is doing nearly all the work, and one
     * trial of slowing it could cost much of the loop's time. */
    if (sl_settings.fallback && elapsed > LONGEST_WAIT) {
        *detection = (struct sl_detection){.rest = detection->rest, .defeats = detection->defeats};
        return;
    }
    if (detection->rest) {
        detection->rest--;
        return;
    }
    detection->chunks++;
    detection->violated += chunk->violations != 0;
    detection->helped += chunk->forwards || chunk->early_squashes;
    detection->nanoseconds += elapsed;
    detection->iterations += chunk->iterations;
    bool worth_trying = !detection->marks && detection->violated >= FREQUENT &&
                        detection->violated * pairs * FREQUENT >= detection->chunks;
    if (!worth_trying && detection->chunks < TRIAL * pairs)
        return;

    uint64_t cost = sl_scale(detection->nanoseconds, 1000, detection->iterations);
    if (worth_trying) {
        detection->marks = true;
        detection->unmarked_cost = cost;
    } else if (detection->marks && (detection->helped < FREQUENT || !detection->unmarked_cost ||
                                    cost > detection->unmarked_cost)) {
        detection->marks = false;
        detection->rest = detection->defeats ? TRIAL << detection->defeats : 0;
        detection->defeats = (unsigned)sl_min(detection->defeats + 1, MOST_DEFEATS);
    }
    detection->chunks = detection->violated = detection->helped = 0;
    detection->nanoseconds = detection->iterations = 0;
}
