#include "schedule/schedule.h"

#include "os/os.h"

#include <string.h>

static const struct sl_schedule *const schedules[] = {&sl_schedule_adaptive, &sl_schedule_fixed,
                                                      &sl_schedule_meseta};

const char sl_schedule_names[] = "adaptive, fixed or meseta";

const struct sl_schedule *sl_schedule_find(const char *name) {
    for (size_t i = 0; i < SL_COUNT(schedules); i++)
        if (!strcmp(name, schedules[i]->name))
            return schedules[i];
    return NULL;
}
