/* Each limit is lifted in a replay of its own. The governor would hide a loss that is only
 * lessened, so these replays do without it, and what it costs is a limit itself. */
#include "tool/limits.h"

#include "os/os.h"
#include "settings.h"

const char *const limit_names[LIMITS] = {
    [CONFLICTS] = "conflicts",
    [SERIAL_CALLS] = "serializing calls",
    [SERIAL_COMMIT] = "serial commit",
    [MARKS] = "marks",
    [CHECKS] = "checks",
    [SHARING] = "shared hardware",
    [WINDOW] = "window",
    [FALLBACK] = "fallback",
    [BALANCE] = "short runs or uneven chunks",
};

/* So long that its start and its end do not count. */
static void make_even(struct scenario *scenario, const struct outcome *outcome) {
    enum { CHUNKS_A_THREAD = 64 };
    uint64_t wanted = (uint64_t)CHUNKS_A_THREAD * scenario->threads;
    uint64_t iterations = outcome->counts.iterations;
    scenario->even_iterations = sl_min(
        sl_max(sl_scale(iterations, wanted, outcome->counts.chunks), iterations), UINT64_MAX / 8);
    scenario->started = true;
    scenario->costs.warm_up = scenario->costs.wide_warm_up = 0;
}

static struct scenario lift(struct scenario scenario, const struct outcome *outcome,
                            enum limit limit) {
    struct costs *costs = &scenario.costs;
    scenario.without_conflicts = limit == CONFLICTS;
    scenario.without_serial_calls = limit == SERIAL_CALLS;
    if (limit == SERIAL_COMMIT)
        costs->commit = costs->inherited_commit = costs->claim = costs->handover = 0;
    if (limit == MARKS)
        costs->marks = costs->checks;
    if (limit == CHECKS) {
        costs->marks /= costs->checks;
        costs->checks = costs->reach = 1;
    }
    if (limit == SHARING)
        costs->sharing = 1;
    if (limit == WINDOW)
        scenario.window = SL_MAX_WINDOW;
    if (limit == BALANCE)
        make_even(&scenario, outcome);
    return scenario;
}

static double speedup_of(struct outcome outcome) {
    return outcome.work / outcome.nanoseconds;
}

struct limits limits_find(const struct model *model, const struct scenario *real,
                          const struct outcome *outcome) {
    struct scenario ungoverned = *real;
    ungoverned.without_governor = true;
    struct outcome base = replay(model, &ungoverned);
    struct limits limits = {0};
    /* Where two limits bind at once, lifting one gains little; yet a poor result needs a name. */
    double best = speedup_of(*outcome) < 0.75 * real->threads ? 1.01 : 1.1;
    for (enum limit limit = CONFLICTS; limit < LIMITS; limit++) {
        struct scenario lifted = lift(ungoverned, &base, limit);
        double gain = limit == FALLBACK ? speedup_of(base) / speedup_of(*outcome)
                                        : speedup_of(replay(model, &lifted)) / speedup_of(base);
        limits.gains[limit] = gain;
        if (gain > best) {
            best = gain * 1.01;
            limits.name = limit_names[limit];
        }
    }
    return limits;
}
