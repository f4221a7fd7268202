/* A worker's time is a row of laps, each of one activity. Laps on a chunk go to its tally, since
 * only its commit or squash tells what they were worth. */
#include "observe/observe.h"

#include <string.h>
#include <time.h>

/* Asking for the CPU time is a system call. A short lap cannot hide a preemption that matters, and
 * a report, which needs only sums, asks no more often than it can afford. */
enum { LONG_LAP = 50 * SL_MICROSECOND, ASKING_GAP = 500 * SL_MICROSECOND };

static struct lap {
    SL_OWN_LINE enum sl_activity activity;
    uint64_t since, asked, joined, first_chunk;
    uint64_t contention, scheduling, preempted, observing;
} laps[SPECLOOP_MAX_THREADS];

static struct sl_tally tallies[SL_MAX_WINDOW];
static volatile AO_t squashed;
static bool timing; /* false while a chunk that has gone home runs on */

static struct sl_phase *const phase = &sl_window.phase;

void sl_laps_begin(void) {
    for (unsigned i = 0; i < phase->threads; i++)
        laps[i] = (struct lap){.activity = SL_SPINNING};
    memset(tallies, 0, sl_window.capacity * sizeof *tallies);
    squashed = 0;
    timing = true;
}

struct sl_arrivals sl_laps_end(struct sl_times *times) {
    uint64_t first_chunk = 0;
    for (const struct lap *lap = laps; lap < laps + phase->threads; lap++) {
        times->contention += lap->contention;
        times->scheduling += lap->scheduling;
        times->preempted += lap->preempted;
        times->held_back += lap->observing;
        if (lap->first_chunk && (!first_chunk || lap->first_chunk < first_chunk))
            first_chunk = lap->first_chunk;
    }
    times->squashed += squashed;
    timing = false;
    return (struct sl_arrivals){laps[0].joined, phase->threads > 1 ? laps[1].joined : 0,
                                first_chunk};
}

uint64_t sl_laps_fault_in(struct sl_range memory) {
    uint64_t start = sl_now();
    sl_faults_take(memory);
    uint64_t time = sl_now() - start;
    laps[sl_worker->index].since += time;
    laps[sl_worker->index].observing += time;
    return time;
}

/* How long this thread has been off its CPU since it last asked. */
static uint64_t time_away(uint64_t now) {
    static SL_THREAD_LOCAL uint64_t known;
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    uint64_t before = known;
    known = now - ((uint64_t)used.tv_sec * 1000 * SL_MILLISECOND + (uint64_t)used.tv_nsec);
    return (int64_t)(known - before) > 0 ? known - before : 0;
}

static void charge_chunk(const struct lap *lap, const struct sl_worker *worker, uint64_t time,
                         uint64_t now) {
    struct sl_tally *tally = &tallies[worker->slot->index];
    if (lap->activity == SL_COMMITTING)
        tally->commit += time;
    else if (lap->activity == SL_RUNNING_PLAINLY)
        tally->plain += time;
    else
        tally->checked += time;
    sl_trace_add(SL_SPAN,
                 &(struct sl_span_record){phase->observer->id, worker->index, worker->slot->number,
                                          lap->activity, lap->since, now});
}

static void note_activity(struct sl_tally *tally, const struct sl_worker *worker,
                          enum sl_activity activity, uint64_t now) {
    if (activity == SL_SPINNING && !worker->slot->homeward)
        tally->flags |= SL_CHUNK_BLOCKED;
    if (activity > SL_COMMITTING)
        return;
    if (!tally->started) {
        tally->started = now;
        tally->worker = worker->index;
    }
    if (tally->worker != worker->index)
        tally->flags |= SL_CHUNK_INHERITED;
    if (activity != SL_SPECULATING && !tally->turn)
        tally->turn = now;
}

static bool worth_asking(const struct lap *lap, uint64_t now) {
    uint64_t time = now - lap->since;
    if (lap->activity == SL_SPINNING) /* it may have slept */
        return time > sl_min(LONG_LAP, sl_window.spin);
    return time > LONG_LAP && (sl_settings.trace || now - lap->asked > ASKING_GAP);
}

void sl_laps_switch(struct sl_worker *worker, enum sl_activity activity) {
    struct lap *lap = &laps[worker->index];
    if (!timing || lap->activity == activity)
        return;
    struct sl_tally *tally = worker->slot ? &tallies[worker->slot->index] : NULL;
    uint64_t now = sl_now(), time = now - lap->since;
    /* Between two other activities, the slot may have passed to another worker. */
    bool on_chunk = tally && (lap->activity <= SL_COMMITTING || activity <= SL_COMMITTING);
    bool asks = worth_asking(lap, now);
    if (asks) {
        uint64_t away = sl_min(time_away(now), time);
        away = lap->activity == SL_SPINNING ? 0 : away; /* sleep is no preemption */
        lap->preempted += away;
        lap->asked = now;
        time -= away;
        if (on_chunk && away > LONG_LAP)
            tally->preempted = true;
    }
    if (lap->activity <= SL_COMMITTING && tally)
        charge_chunk(lap, worker, time, now);
    if (lap->activity == SL_CONTENDING)
        lap->contention += time;
    if (lap->activity == SL_SCHEDULING)
        lap->scheduling += time;
    if (lap->activity == SL_SCHEDULING && activity <= SL_COMMITTING && tally && !tally->claim)
        tally->claim = time;
    if (tally)
        note_activity(tally, worker, activity, now);
    if (tally && !lap->first_chunk)
        lap->first_chunk = now;
    if (!lap->joined)
        lap->joined = now;
    if (asks && sl_settings.trace && on_chunk)
        tally->faulted += sl_faults_taken(worker);
    lap->activity = activity;
    /* What observing took is part of no lap. */
    lap->since = asks || sl_settings.trace ? sl_now() : now;
    lap->observing += lap->since - now;
}

void sl_laps_lock(struct sl_lock *lock) {
    struct sl_worker *worker = sl_worker;
    if (sl_try_lock(lock))
        return;
    enum sl_activity activity = worker ? laps[worker->index].activity : SL_SPINNING;
    if (worker)
        sl_laps_switch(worker, SL_CONTENDING);
    sl_lock(lock);
    if (worker)
        sl_laps_switch(worker, activity);
}

void sl_laps_squash(struct sl_slot *slot) {
    struct sl_tally *tally = &tallies[slot->index];
    if (sl_worker && sl_worker->slot == slot)
        sl_laps_switch(sl_worker, SL_SCHEDULING);
    if (slot->stage == SL_EXECUTED)
        sl_trace_add(SL_SQUASH, &(struct sl_squash_record){phase->observer->id, tally->worker,
                                                           slot->number, sl_now()});
    AO_fetch_and_add(&squashed, tally->checked + tally->commit);
    *tally = (struct sl_tally){0};
}

struct sl_tally sl_laps_take(const struct sl_slot *slot) {
    struct sl_tally tally = tallies[slot->index];
    tallies[slot->index] = (struct sl_tally){0};
    return tally;
}
