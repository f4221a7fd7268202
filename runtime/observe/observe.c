/* Turns phases and commits into an observer's figures and a trace's records. */
#include "observe/observe.h"

enum { PATIENCE = 250 * SL_MILLISECOND, PATIENCE_IN_CHUNKS = 16 };

/* The governor's samples include the end of a phase, which only heavy iterations make negligible.
 */
enum { HEAVY_ITERATION = 100 * SL_MICROSECOND };

static struct sl_phase *const phase = &sl_window.phase;

static uint64_t preparation, creation, began, ended, last_commit; /* of the phase */
static uint64_t longest_chunk;

void sl_observe_begin(uint64_t since) {
    static uint64_t loops;
    struct sl_observer *observer = phase->observer;
    const struct specloop_loop *loop = phase->loop;
    preparation = sl_now() - since;
    creation = 0;
    sl_trace_prepare();
    if (!observer->id) {
        if (sl_settings.trace) /* or the first chunk that is timed with marks would */
            sl_faults_take(sl_marks_memory());
        observer->id = ++loops;
        observer->chunk_clause = loop->chunk;
        observer->schedule_clause = loop->schedule ? sl_schedule_find(loop->schedule) : NULL;
    }
    /* Another loop may have used the probe, and unobserved iterations may have run. */
    if (observer->stages.mode == SL_PROBED)
        sl_probe_forget_writes();
    uint64_t left = phase->bound - sl_min(phase->first, phase->bound);
    if (!phase->first || phase->first != observer->entry_iterations || !observer->iterations)
        sl_trace_add(SL_ENTRY, &(struct sl_entry_record){observer->id, left});
    observer->entry_iterations = phase->first;
    observer->stages.violations = 0;
    sl_laps_begin();
    began = last_commit = sl_now();
}

void sl_observe_creation(uint64_t nanoseconds) {
    creation = nanoseconds;
}

void sl_observe_end(void) {
    struct sl_observer *observer = phase->observer;
    struct sl_arrivals arrivals = sl_laps_end(&observer->times);
    ended = sl_now();
    observer->times.phases += ended - began;
    observer->times.available += (ended - began) * phase->threads;
    sl_probe_flush();
    if (!arrivals.chunk)
        return;
    uint64_t start = sl_max(arrivals.chunk, arrivals.caller);
    struct sl_phase_record record = {
        .loop = observer->id,
        .overhead = preparation + (start - began) + (ended - last_commit),
        .creation = creation,
        .arrival = sl_max(arrivals.worker ? arrivals.worker : ended, start) - start,
    };
    sl_trace_add(SL_PHASE, &record);
}

enum sl_mode sl_observe_mode(void) {
    return phase->observer->stages.mode;
}

static void add_times(struct sl_times *times, const struct sl_slot *slot,
                      const struct sl_tally *tally, uint64_t elapsed) {
    const struct sl_governor *governor = &phase->lessons.governor;
    times->commit += tally->commit;
    if (slot->mode != SL_LIVE && !slot->homeward)
        times->held_back += elapsed * (phase->threads - 1);
    if (slot->mode == SL_PROBED) {
        times->probed += tally->checked + tally->plain;
        return;
    }
    times->checked += tally->checked;
    times->plain += tally->plain;
    if (slot->homeward) { /* its rest runs outside the phase */
        times->estimate += tally->checked + tally->plain;
    } else if (governor->cost / 1000 >= HEAVY_ITERATION && sl_settings_governed() &&
               !governor->blind) {
        times->estimate += sl_scale(slot->done, governor->cost, 1000);
    } else {
        times->unestimated_iterations += slot->done;
        if (!tally->checked && !slot->counts.squashes)
            sl_breakdown_sample(times, slot->done, tally->plain);
    }
}

/* Returns whether the chunk was cold. */
static bool trace_chunk(const struct sl_slot *slot, const struct sl_tally *tally, uint64_t now) {
    const struct sl_observer *observer = phase->observer;
    bool failed_alone = slot->mode != SL_LIVE && slot->counts.squashes;
    bool waited = tally->started < last_commit && tally->turn > last_commit && !slot->homeward;
    struct sl_chunk_record chunk = {
        .loop = observer->id,
        .worker = tally->worker,
        .mode = slot->mode,
        .flags = tally->flags | (failed_alone ? SL_CHUNK_BLOCKED : 0) |
                 (slot->homeward ? SL_CHUNK_SERIALIZED : 0) |
                 (slot->counts.errands ? SL_CHUNK_ERRAND : 0) |
                 (slot->buffer.marking ? SL_CHUNK_MARKING : 0),
        .iterations = slot->done,
        .lines = slot->lines,
        .checked = tally->checked,
        .plain = tally->plain + (slot->homeward ? now - ended : 0),
        .commit = tally->commit,
        .claim = tally->claim,
        .handover = waited && !tally->preempted ? tally->turn - last_commit : 0,
        .faulted = tally->faulted,
    };
    sl_trace_add(SL_CHUNK, &chunk);
    sl_trace_add(SL_COMMIT,
                 &(struct sl_commit_record){observer->id, slot->homeward ? 0 : slot->runner->index,
                                            slot->number, now, slot->mode,
                                            observer->entry_iterations, slot->done});
    return sl_is_cold(&chunk);
}

enum sl_mode sl_observe_commit(struct sl_slot *slot) {
    struct sl_observer *observer = phase->observer;
    struct sl_tally tally = sl_laps_take(slot);
    uint64_t now = sl_now();
    add_times(&observer->times, slot, &tally, now - last_commit);
    if (slot->mode == SL_PROBED) {
        sl_probe_end_chunk(slot);
        observer->probed_iterations += slot->done;
    } else if (!slot->homeward) {
        longest_chunk = sl_max(longest_chunk, tally.plain);
    }
    bool cold = trace_chunk(slot, &tally, now);
    observer->iterations += slot->done;
    observer->entry_iterations += slot->done;
    last_commit = now;
    sl_stages_advance(observer, slot, cold);
    return observer->stages.mode;
}

void sl_observe_serialization(struct sl_slot *slot) {
    uint16_t place = sl_place_number(slot->buffer.context.place);
    if (place != SL_NO_PLACE)
        sl_findings_add(&phase->observer->calls, place, SL_NO_PLACE);
    sl_laps_switch(slot->runner, SL_SPINNING);
    sl_lock(&sl_window.lock);
    last_commit = sl_now();
    sl_unlock(&sl_window.lock);
}

bool sl_observe_overdue(void) {
    return sl_now() - last_commit > PATIENCE + PATIENCE_IN_CHUNKS * longest_chunk;
}
