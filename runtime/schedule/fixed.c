/* Fixed-size chunking: every chunk has the requested length. */
#include "schedule/schedule.h"

enum { DEFAULT_CHUNK = 20 };

static uint64_t size(struct sl_pace *pace, const struct sl_position *position) {
    (void)pace;
    return position->requested ? position->requested : DEFAULT_CHUNK;
}

const struct sl_schedule sl_schedule_fixed = {.name = "fixed", .size = size};
