/* One execution of a chunk cannot show its plain cost, its speculative cost and its dependences, so
 * they are sampled in turn.
 *
 * A trace goes in cycles, each twice as long as the last, so that a loop of a dozen chunks has
 * every kind of stage and a long one has probes that span a wide window. A cycle is some rounds and
 * then a probed stage. A round is a live stage and a timed one of each kind; it is short, because
 * the machine's speed drifts and the stages of a round are compared. A report stays live, but for a
 * rare plain chunk where the governor's samples will not do, and for probes after violations where
 * the program has source lines to name. */
#include "observe/observe.h"

enum {
    MOST_CYCLES = 10,
    MOST_TIMED_CHUNKS = 4, /* of one kind in a row; the first meets the caches of another kind */
    LARGEST_ROUND = 4,     /* units a thread */
    MOST_REPEATS = 2,
    MOST_PROBED_CHUNKS = 4 * SPECLOOP_MAX_THREADS,
    FEWEST_PROBED_CHUNKS = 4,
    FIRST_SAMPLE = 32, /* chunks a thread */
    SAMPLE_GAP = 256,
    SHORT_PROBE = 16,
    ENOUGH_CONFLICTS = 32,
    PROBE_ALLOWANCE = 50 * SL_MILLISECOND,
    PROBE_SHARE = 10, /* one part in so many of the loop's time */
};

static struct sl_phase *const phase = &sl_window.phase;

static void start(struct sl_stages *stages, enum sl_mode mode, uint64_t length) {
    stages->mode = mode;
    stages->length = length;
    stages->done = stages->repeats = 0;
}

static bool probe_over(const struct sl_stages *stages) {
    return stages->done >= stages->length ||
           (stages->done >= FEWEST_PROBED_CHUNKS && sl_probe_full());
}

static void advance_trace(struct sl_stages *stages) {
    uint64_t cycle = (uint64_t)1 << stages->cycles;
    uint64_t round = sl_min(cycle, LARGEST_ROUND * phase->threads);
    if (stages->mode == SL_LIVE) {
        if (stages->done >= 4 * round - 2)
            start(stages, SL_PLAIN, sl_min((round + 1) / 2, MOST_TIMED_CHUNKS));
    } else if (stages->mode != SL_PROBED) {
        if (stages->done < stages->length)
            return;
        if (stages->mode != SL_MARKED)
            start(stages, (enum sl_mode)(stages->mode + 1), stages->length);
        else if (++stages->rounds * round >= cycle && sl_probe_start())
            start(stages, SL_PROBED, sl_min(4 * cycle, MOST_PROBED_CHUNKS));
        else
            start(stages, SL_LIVE, 0);
    } else if (probe_over(stages)) {
        sl_probe_flush();
        sl_window.closing = true; /* so that the trace shows what a phase costs once warm */
        stages->cycles = (unsigned)sl_min(stages->cycles + 1, MOST_CYCLES);
        stages->rounds = 0;
        start(stages, SL_LIVE, 0);
    }
}

static bool can_afford_probe(const struct sl_times *times) {
    return times->probed <
           PROBE_ALLOWANCE + (times->checked + times->plain) / phase->threads / PROBE_SHARE;
}

static void leave_live(struct sl_observer *observer, const struct sl_slot *slot) {
    struct sl_stages *stages = &observer->stages;
    uint64_t violations = phase->counts.violations + slot->counts.violations;
    uint64_t live = ++stages->live_chunks;
    bool violated = violations != stages->violations;
    stages->violations = violations;
    /* Twice as long as the loop has run will likely hold another violation, however rare. */
    if (violated && phase->loop->flags & SPECLOOP_PLACES && live >= stages->next_probe &&
        can_afford_probe(&observer->times) && sl_probe_start()) {
        start(stages, SL_PROBED, sl_max(SHORT_PROBE * phase->threads, 2 * live));
    } else if (observer->times.unestimated_iterations &&
               live >= sl_max(stages->next_sample, FIRST_SAMPLE * phase->threads)) {
        stages->next_sample = live + sl_min(live, SAMPLE_GAP * phase->threads);
        start(stages, SL_PLAIN, 1);
    }
}

static void advance_report(struct sl_observer *observer, const struct sl_slot *slot) {
    struct sl_stages *stages = &observer->stages;
    if (stages->mode == SL_LIVE) {
        leave_live(observer, slot);
    } else if (stages->mode == SL_PLAIN) {
        start(stages, SL_LIVE, 0);
    } else if (probe_over(stages) ||
               (stages->done > 2 * phase->threads && (sl_probe_conflicts() >= ENOUGH_CONFLICTS ||
                                                      !can_afford_probe(&observer->times)))) {
        stages->next_probe = stages->live_chunks + PROBE_SHARE * stages->done;
        start(stages, SL_LIVE, 0);
    }
}

/* Only the last of a round, so that one core times it all: cores may differ in speed. */
bool sl_stages_pass_on(const struct sl_slot *slot) {
    const struct sl_stages *stages = &phase->observer->stages;
    return slot->mode == SL_MARKED && slot->stage == SL_EXECUTED &&
           stages->done + 1 == stages->length;
}

void sl_stages_advance(struct sl_observer *observer, const struct sl_slot *committed, bool cold) {
    struct sl_stages *stages = &observer->stages;
    if (committed->mode != stages->mode) /* the window is still emptying */
        return;
    /* A short loop has few rounds, and each may be the first to fill its slot. */
    if (cold && (stages->mode == SL_PLAIN || stages->mode == SL_BUFFERED) &&
        stages->repeats++ < MOST_REPEATS)
        return;
    stages->done++;
    if (sl_settings.trace)
        advance_trace(stages);
    else
        advance_report(observer, committed);
}
