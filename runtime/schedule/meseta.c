/* For randomised incremental algorithms, after Llanos, Orden and Palop's MESETA: chunks grow, stay
 * on a plateau, and shrink.
 *
 * Once i elements are in, two insertions meet with a chance of about c / i. A chunk of k meets one
 * of the other threads' k iterations each with a chance of c k^2 threads / i, which stays constant
 * if k grows as the root of i / threads. A structure may be built by several runs of the loop, so i
 * counts them all. At the end of a run, shrinking chunks let the threads finish together. */
#include "os/os.h"
#include "schedule/schedule.h"

enum {
    CAUTION = 64, /* c over the share of chunks that may be violated */
    PLATEAU_TIME = 100 * SL_MICROSECOND,
    UNTIMED_PLATEAU = 256,
};

static uint64_t root(uint64_t square) {
    uint64_t result = 0;
    for (uint64_t bit = (uint64_t)1 << 31; bit; bit /= 2)
        if ((result + bit) * (result + bit) <= square)
            result += bit;
    return result;
}

static uint64_t plateau(const struct sl_position *position) {
    if (position->requested)
        return position->requested;
    return position->cost ? sl_scale(PLATEAU_TIME, 1000, position->cost) : UNTIMED_PLATEAU;
}

static uint64_t size(struct sl_pace *pace, const struct sl_position *position) {
    uint64_t inserted = sl_max(pace->words[0], position->first);
    uint64_t length = sl_min(root(inserted / position->threads / CAUTION), plateau(position));
    if (position->remaining)
        length = sl_min(length, position->remaining / (2 * position->threads));
    return sl_max(length, 1);
}

static void observe(struct sl_pace *pace, const struct sl_outcome *outcome) {
    pace->words[0] += outcome->iterations;
}

const struct sl_schedule sl_schedule_meseta = {.name = "meseta", .size = size, .observe = observe};
