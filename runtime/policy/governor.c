#include "policy/governor.h"

#include "os/os.h"
#include "settings.h"

enum {
    SAMPLE = 150 * SL_MICROSECOND,
    SAMPLE_ITERATIONS = 4,
    LONG_SAMPLE = 2 * SL_MILLISECOND, /* enough, however few its iterations */
    WORTH_A_PHASE = 200 * SL_MICROSECOND,
    WORTH_A_TEAM = 4 * SL_MILLISECOND,
    TEAM_GRACE = 1500 * SL_MICROSECOND,
    LOOP_GRACE = 400 * SL_MICROSECOND,
    ALLOWANCE = 400 * SL_MICROSECOND, /* what a probe may lose */
    STALLS = 3 * SL_MILLISECOND,      /* what it may lose if its chunks otherwise gain */
    BATCH = 8,                        /* chunks that show whether they do */
    SAVINGS = 20 * SL_MILLISECOND,    /* what past gains may cover, such as a preemption */
    SHORTEST_STRETCH = 16,            /* between samples, in samples */
    LONGEST_STRETCH = 512,
    PAUSE = 4, /* times the loss; short at first, since many loops conflict only at their start */
    MOST_DEFEATS = 8,
    SEQUENTIAL_STEP = 2 * SL_MILLISECOND,
    FEW_ITERATIONS = 512,
    HEAVY_ITERATION = 10 * SL_MICROSECOND, /* between commits */
    LONGEST_BLINDNESS = 128 * SL_MILLISECOND,
    MOST_SKIPPED_ENTRIES = 4096,
};

static uint64_t time_for(const struct sl_governor *governor, uint64_t iterations) {
    return sl_scale(iterations, governor->cost, 1000);
}

/* Iterations may grow dearer, so a step is never long beside what has been seen. */
static uint64_t step(const struct sl_governor *governor, uint64_t time) {
    uint64_t iterations = governor->cost ? sl_scale(time, 1000, governor->cost) + 1 : 1;
    return sl_min(iterations, 2 * governor->total_iterations + 1);
}

/* Using every core must gain at least a twentieth. */
static int64_t gain_of(const struct sl_governor *governor, uint64_t iterations, uint64_t time) {
    return (int64_t)(time_for(governor, iterations) / 20 * 19) - (int64_t)time;
}

static int64_t gain(const struct sl_governor *governor) {
    return gain_of(governor, governor->stretch.iterations, governor->stretch_time);
}

/* A page fault, a late worker or a preemption stalls one commit, and says little of the loop. So a
 * small loss counts only if the latest chunks lose too, without the slowest of them. */
static bool is_losing(const struct sl_governor *governor, int64_t balance, int64_t allowance) {
    const struct sl_batch *batch = &governor->last_batch;
    bool slow = batch->chunks && gain_of(governor, batch->iterations - batch->slowest_iterations,
                                         batch->time - batch->slowest_time) < 0;
    return balance < -(allowance + (slow ? 0 : STALLS));
}

static void add_to_batch(struct sl_governor *governor, uint64_t iterations, uint64_t elapsed) {
    struct sl_batch *batch = &governor->batch;
    batch->iterations += iterations;
    batch->time += elapsed;
    if (elapsed > batch->slowest_time) {
        batch->slowest_time = elapsed;
        batch->slowest_iterations = iterations;
    }
    if (++batch->chunks == BATCH) {
        governor->last_batch = *batch;
        *batch = (struct sl_batch){0};
    }
}

static const char *diagnose(const struct sl_governor *governor) {
    const struct sl_counts *stretch = &governor->stretch;
    if (stretch->serializations * 8 > stretch->chunks)
        return "calls that must run in order are too frequent";
    if (stretch->violations * 4 > stretch->chunks)
        return "conflicts are too dense";
    if (governor->cost < 50 * 1000)
        return "the body is too small to repay its checks";
    return "speculation was slower: the cores are busy, or the body is bound by its checks";
}

static void judge(struct sl_governor *governor, uint64_t sample_time) {
    bool clearly_gains = gain(governor) > (int64_t)governor->stretch_time / 4;
    governor->balance += gain(governor);
    if (governor->balance > SAVINGS)
        governor->balance = SAVINGS;
    if (governor->stretch_time && is_losing(governor, governor->balance, ALLOWANCE / 2)) {
        governor->pause = (int64_t)sl_min((uint64_t)-governor->balance, STALLS) * PAUSE
                          << governor->defeats;
        governor->paused_time = governor->paused_iterations = 0;
        governor->defeated_cost =
            sl_scale(governor->stretch_time, 1000, governor->stretch.iterations);
        governor->defeats = (unsigned)sl_min(governor->defeats + 1, MOST_DEFEATS);
        governor->balance = 0;
        governor->stretch_limit = 0;
        governor->batch = governor->last_batch = (struct sl_batch){0};
        governor->reason = diagnose(governor);
    } else if (governor->balance > SAVINGS / 4) {
        governor->defeats = 0;
    }
    uint64_t limit = governor->stretch_limit * (clearly_gains ? 8 : governor->stretch_time ? 2 : 1);
    limit = sl_max(limit, SHORTEST_STRETCH * sl_min(sample_time, 2 * SAMPLE));
    limit = sl_max(limit, time_for(governor, SHORTEST_STRETCH * SAMPLE_ITERATIONS));
    governor->stretch_limit = sl_min(limit, LONGEST_STRETCH * sample_time);
    governor->stretch = (struct sl_counts){0};
    governor->stretch_time = 0;
}

/* A pause is a long sample. It ends early if it shows that the stretch before it had clearly won.
 */
static void serve_pause(struct sl_governor *governor, uint64_t iterations, uint64_t elapsed) {
    governor->pause -= (int64_t)elapsed;
    governor->paused_time += elapsed;
    governor->paused_iterations += iterations;
    uint64_t cost = sl_scale(governor->paused_time, 1000, governor->paused_iterations);
    if (governor->paused_time >= LONG_SAMPLE && cost / 4 * 3 > governor->defeated_cost)
        governor->pause = 0;
}

void sl_governor_sequential(struct sl_governor *governor, uint64_t iterations, uint64_t elapsed) {
    governor->total_time += elapsed;
    governor->total_iterations += iterations;
    if (governor->pause > 0)
        serve_pause(governor, iterations, elapsed);
    uint64_t time = governor->sample_time += elapsed;
    uint64_t count = governor->sample_iterations += iterations;
    bool complete = time >= LONG_SAMPLE || (time >= SAMPLE && count >= SAMPLE_ITERATIONS);
    uint64_t cost = sl_max(sl_scale(time, 1000, count), 1);
    if (!complete) {
        if (!governor->sampled && !governor->stretch_time)
            governor->cost = cost;
        return;
    }
    /* Iterations vary, and a sample is short: the stretch gets the benefit of the doubt. If they
     * have really become cheaper, the next stretch will soon show it. */
    governor->cost = governor->stretch_time ? sl_max(governor->cost, cost) : cost;
    governor->sample_time = governor->sample_iterations = 0;
    governor->sampled = true;
    judge(governor, time);
    governor->cost = cost;
}

/* A sample would cost a loop of few, long iterations much of its gain. It runs unjudged until it
 * proves light or entangled, or has run long enough to afford one. */
static bool go_on_blindly(struct sl_governor *governor) {
    const struct sl_counts *stretch = &governor->stretch;
    bool light = governor->stretch_time < stretch->iterations * HEAVY_ITERATION;
    bool entangled = (stretch->violations + stretch->serializations) * 4 > stretch->chunks * 3;
    bool affordable = stretch->iterations > SHORTEST_STRETCH * SAMPLE_ITERATIONS &&
                      (governor->entries || governor->stretch_time > LONGEST_BLINDNESS);
    governor->needs_sample =
        stretch->chunks >= SAMPLE_ITERATIONS && (light || entangled || affordable);
    return !governor->needs_sample;
}

bool sl_governor_parallel(struct sl_governor *governor, const struct sl_counts *counts,
                          uint64_t elapsed) {
    if (!sl_settings_governed())
        return true;
    governor->total_time += elapsed;
    if (governor->grace && !governor->blind) {
        governor->grace -= sl_min(governor->grace, elapsed);
        return true;
    }
    governor->stretch_time += elapsed;
    sl_counts_add(&governor->stretch, counts);
    if (governor->blind)
        return go_on_blindly(governor);
    add_to_batch(governor, counts->iterations, elapsed);
    /* The first chunks commit late, however well the rest will do. */
    int64_t allowance = ALLOWANCE + (int64_t)time_for(governor, 2);
    if (is_losing(governor, governor->balance + gain(governor), allowance) ||
        governor->stretch_time > governor->stretch_limit) {
        governor->sampled = false;
        governor->sample_time = governor->sample_iterations = 0;
    }
    return governor->sampled;
}

void sl_governor_mispredicted(struct sl_governor *governor) {
    governor->stretch.violations++;
}

uint64_t sl_governor_plan(struct sl_governor *governor, const struct sl_entry *entry) {
    if (!sl_settings_governed())
        return 0;
    /* New threads, buffers and clones take page faults, which are paid once, whatever follows. */
    if (entry->cold || !governor->total_time)
        governor->grace = entry->cold ? TEAM_GRACE : LOOP_GRACE;
    governor->blind = !governor->needs_sample && entry->open_ended && entry->remaining > 1 &&
                      entry->done + entry->remaining <= FEW_ITERATIONS;
    if (governor->blind)
        return 0;
    if (governor->pause > 0)
        return step(governor, sl_min((uint64_t)governor->pause, SEQUENTIAL_STEP));

    /* With no bound, expect as much again, or as much as the last entry had. */
    uint64_t ahead = time_for(governor, entry->remaining);
    if (!entry->remaining)
        ahead = sl_max(2 * entry->time, governor->last_entry_time) - entry->time;
    if (ahead < WORTH_A_PHASE || entry->remaining == 1 ||
        (entry->cold && ahead + governor->total_time < WORTH_A_TEAM))
        return step(governor, WORTH_A_PHASE);
    if (!governor->sampled)
        return step(governor, SAMPLE - sl_min(governor->sample_time, SAMPLE));
    return 0;
}

uint64_t sl_governor_refused(struct sl_governor *governor, const char *reason) {
    governor->reason = reason;
    return step(governor, SEQUENTIAL_STEP);
}

int64_t sl_governor_leave(struct sl_governor *governor, const struct sl_entry *entry,
                          uint64_t bound) {
    governor->last_entry_time = entry->time;
    governor->entries++;
    if (!sl_settings_governed() || sl_settings.report || entry->time >= WORTH_A_PHASE / 2)
        return 0;
    /* Less than a phase is worth, so that a long entry always asks. */
    uint64_t entries = sl_min(sl_min(governor->entries - 1, MOST_SKIPPED_ENTRIES),
                              WORTH_A_PHASE / sl_max(entry->time, 1));
    return (int64_t)sl_scale(entries, sl_max(bound, 1), 1);
}
