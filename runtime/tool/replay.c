/* Nothing that a chunk does affects an earlier one, so chunks are simulated one at a time, in
 * order, each from its claim to its commit. The policies learn of a commit only when a later claim
 * has reached its time. Work is spread evenly over a chunk. */
#include "tool/replay.h"

#include "settings.h"
#include "site.h"

#include <math.h>
#include <stdlib.h>

struct chunk {
    struct range range;
    bool marking, serial;
    double work;
    double checked, in_place; /* the time that all of it would take either way */
    /* Its last execution: speculative from `start` for a share of it, and in place from `flushed`.
     */
    double start, share, flushed, end;
    struct sl_counts counts;
};

/* A dependence, in shares of the reader and in time. */
struct hazard {
    double read, written, visible;
};

struct machine {
    const struct model *model;
    const struct scenario *scenario;
    const struct costs *costs;
    const struct sl_schedule *schedule;
    struct sl_lessons lessons;
    struct outcome outcome;
    double warm_up; /* still to be paid */

    /* Of the phase. */
    struct chunk ring[SL_MAX_WINDOW + 1];
    uint64_t learnt, next; /* chunk numbers */
    bool closing;
    double clock, claim_free, joined;  /* the last is when a second thread came */
    double free[SPECLOOP_MAX_THREADS]; /* when each worker but the last committer is; descending */
    unsigned free_count;
    LIST(double) squashes; /* times at which all younger chunks go */
    dependence_list dependences;
    LIST(struct hazard) hazards;
};

static struct chunk *chunk_at(struct machine *m, uint64_t number) {
    return &m->ring[number % SL_COUNT(m->ring)];
}

static void release_worker(struct machine *m, double time) {
    unsigned i = m->free_count++;
    for (; i && m->free[i - 1] < time; i--)
        m->free[i] = m->free[i - 1];
    m->free[i] = time;
}

static double share_at(const struct chunk *chunk, uint64_t iteration, double part) {
    return ((double)(iteration - chunk->range.begin) + part) /
           (double)(chunk->range.end - chunk->range.begin);
}

/* A trace's numbers may be anything. */
static uint64_t whole(double value) {
    return (uint64_t)fmin(fmax(value, 0), 0x1p60);
}

static double work_of(const struct machine *m, struct range range) {
    if (!m->scenario->even_iterations)
        return model_work(m->model, range);
    return model_total_work(m->model) * (double)(range.end - range.begin) /
           (double)m->model->loop->iterations;
}

/* An even loop may be longer than the traced one, whose calls it then repeats. */
static bool serializes(const struct machine *m, struct range range) {
    uint64_t first = range.begin % m->model->loop->iterations;
    return !m->scenario->without_serial_calls &&
           model_next_serial(m->model, first) < first + (range.end - range.begin);
}

/* As window.c does at a commit. */
static void learn_until(struct machine *m, double time) {
    for (; m->learnt < m->next && chunk_at(m, m->learnt)->end <= time; m->learnt++) {
        const struct chunk *chunk = chunk_at(m, m->learnt);
        uint64_t elapsed = whole(chunk->end - m->clock);
        struct sl_outcome outcome = {
            .iterations = chunk->counts.iterations,
            .nanoseconds = whole(chunk->share * chunk->checked + chunk->end - chunk->flushed),
            .lines = whole(chunk->share * chunk->work * m->costs->lines),
            .violated = chunk->counts.violations != 0,
        };
        m->clock = chunk->end;
        if (!chunk->serial && m->schedule->observe)
            m->schedule->observe(&m->lessons.pace, &outcome);
        if (!chunk->serial)
            sl_detection_observe(&m->lessons.detection, &chunk->counts, elapsed,
                                 m->scenario->threads);
        if (!m->scenario->without_governor && chunk->end >= m->joined)
            m->closing |= !sl_governor_parallel(&m->lessons.governor, &chunk->counts, elapsed);
        sl_counts_add(&m->outcome.counts, &chunk->counts);
    }
}

static const struct chunk *chunk_of(struct machine *m, uint64_t iteration) {
    uint64_t low = m->learnt, high = m->next - 1;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (chunk_at(m, middle)->range.end <= iteration)
            low = middle + 1;
        else
            high = middle;
    }
    return chunk_at(m, low);
}

static void find_hazards(struct machine *m, const struct chunk *chunk) {
    m->hazards.count = 0;
    if (m->scenario->without_conflicts || m->learnt == m->next)
        return;
    model_dependences(m->model, chunk->range, chunk_at(m, m->learnt)->range.begin, &m->dependences);
    for (size_t i = 0; i < m->dependences.count; i++) {
        struct dependence dependence = m->dependences.items[i];
        const struct chunk *writer = chunk_of(m, dependence.writer);
        double share = share_at(writer, dependence.writer, dependence.write);
        double written = share <= writer->share
                             ? writer->start + share * writer->checked
                             : writer->flushed + (share - writer->share) * writer->in_place;
        APPEND(m->hazards, (struct hazard){share_at(chunk, dependence.reader, dependence.read),
                                           written, fmax(written, writer->flushed)});
    }
}

static bool reads_before(const struct machine *m, const struct chunk *chunk,
                         const struct hazard *hazard, double time) {
    return hazard->read < m->costs->reach && chunk->start + hazard->read * chunk->checked < time;
}

static void note_violation(struct machine *m, struct chunk *chunk, double time) {
    chunk->counts.violations++;
    if (sl_settings.squash == SL_SQUASH_INCLUSIVE)
        APPEND(m->squashes, time);
}

/* Restarts the chunk at each write that marks detect, and at each inclusive squash. */
static void squash_early(struct machine *m, struct chunk *chunk, double turn) {
    size_t kept = 0;
    for (size_t i = 0; i < m->squashes.count; i++)
        if (m->squashes.items[i] > chunk->start)
            m->squashes.items[kept++] = m->squashes.items[i];
    m->squashes.count = kept;
    for (;;) {
        double own = INFINITY, inherited = INFINITY;
        for (size_t i = 0; chunk->marking && i < m->hazards.count; i++)
            if (reads_before(m, chunk, &m->hazards.items[i], m->hazards.items[i].written))
                own = fmin(own, m->hazards.items[i].written);
        for (size_t i = 0; i < kept; i++)
            if (m->squashes.items[i] > chunk->start)
                inherited = fmin(inherited, m->squashes.items[i]);
        if (fmin(own, inherited) > turn)
            return;
        if (own < inherited)
            note_violation(m, chunk, own);
        chunk->counts.squashes++;
        chunk->counts.early_squashes++;
        chunk->start = fmin(own, inherited) + m->costs->handover;
    }
}

static bool fails_validation(struct machine *m, struct chunk *chunk) {
    for (size_t i = 0; i < m->hazards.count; i++) {
        if (!reads_before(m, chunk, &m->hazards.items[i], m->hazards.items[i].visible))
            continue;
        if (!chunk->marking || !sl_settings.forward)
            return true;
        chunk->counts.forwards++;
    }
    uint64_t oldest = m->learnt;
    while (oldest < m->next && chunk_at(m, oldest)->end <= chunk->start)
        oldest++;
    return !m->scenario->without_conflicts && oldest < m->next &&
           model_changes(m->model,
                         (struct range){chunk_at(m, oldest)->range.begin, chunk->range.begin});
}

/* Takes a claimed chunk to its commit. Returns whether its worker parks it on the way. */
static bool execute(struct machine *m, struct chunk *chunk, double predecessor_end) {
    const struct costs *costs = m->costs;
    if (chunk->start < predecessor_end) {
        find_hazards(m, chunk);
        squash_early(m, chunk, predecessor_end);
    }
    bool speculates = chunk->start < predecessor_end;
    bool parks = speculates && !chunk->serial && costs->reach > 0.99 &&
                 chunk->start + chunk->checked < predecessor_end;
    /* A hand-over was timed until the next poll, which an inherited chunk does not wait for. */
    double handover = parks ? fmin(costs->handover, costs->claim) : costs->handover;
    double turn = fmax(chunk->start, predecessor_end + handover);
    chunk->share = parks ? 1 : fmin((turn - chunk->start) / chunk->checked, costs->reach);
    chunk->share = speculates ? fmin(chunk->share, chunk->serial ? 0.5 : 1) : 0;
    double commit = chunk->share * chunk->work * (parks ? costs->inherited_commit : costs->commit);
    if (speculates && fails_validation(m, chunk)) {
        commit /= 2; /* nothing is written back */
        note_violation(m, chunk, turn + commit);
        chunk->counts.squashes++;
        chunk->share = 0;
    }
    chunk->flushed = turn + commit;
    chunk->end = chunk->flushed + (1 - chunk->share) * chunk->in_place;
    return parks;
}

static struct chunk *start_chunk(struct machine *m, struct range entry, uint64_t bound,
                                 uint64_t first, double time) {
    const struct costs *costs = m->costs;
    uint64_t done = first - entry.begin;
    struct sl_position position = {
        .first = done,
        .remaining = bound > done ? bound - done : 0,
        .requested = sl_settings.chunk ? sl_settings.chunk : m->model->loop->chunk_clause,
        .cost = m->lessons.governor.cost,
        .threads = m->scenario->threads,
    };
    uint64_t size =
        sl_min(sl_max(m->schedule->size(&m->lessons.pace, &position), 1), entry.end - first);
    struct chunk *chunk = chunk_at(m, m->next);
    *chunk = (struct chunk){
        .range = {first, first + size},
        .marking = sl_detection_marks(&m->lessons.detection),
        .serial = serializes(m, (struct range){first, first + size}),
        .start = time + costs->claim,
        .counts = {.iterations = size, .parallel_iterations = size, .chunks = 1},
    };
    /* A claim was timed with the hand-over before it, which holds up no other claim. */
    m->claim_free = time + fmax(costs->claim - costs->handover, costs->claim / 2);
    chunk->counts.serializations = chunk->serial;
    chunk->work = fmax(work_of(m, chunk->range), 1);
    double shared = chunk->work * (m->scenario->threads > 1 ? costs->sharing : 1);
    chunk->checked = shared * (chunk->marking ? costs->marks : costs->checks);
    chunk->in_place = chunk->marking ? chunk->checked : shared;
    return chunk;
}

/* As team.c does: the entering thread creates the workers one by one, or wakes the first, from
 * which the word spreads as a tree. Returns when the first thread is ready; the others are `free`.
 */
static double summon(struct machine *m) {
    const struct costs *costs = m->costs;
    unsigned threads = m->scenario->threads;
    bool warm = m->outcome.started;
    m->clock = m->outcome.nanoseconds + (warm ? 0 : costs->team);
    m->outcome.started = true;
    m->free_count = 0;
    release_worker(m, m->clock + (warm ? costs->phase : (threads - 1) * costs->worker));
    for (unsigned i = 1; i < threads; i++)
        release_worker(m, m->clock + (warm ? costs->phase + (sl_octave_of(i) + 1) * costs->arrival
                                           : i * costs->worker + costs->first_arrival));
    m->joined = threads > 1 ? m->free[threads - 2] : INFINITY;
    for (unsigned i = 0; i < threads; i++)
        m->free[i] += m->warm_up;
    m->warm_up = 0;
    return m->free[--m->free_count];
}

/* Returns the iteration that follows the phase. */
static uint64_t run_phase(struct machine *m, struct range entry, uint64_t bound, uint64_t first) {
    double last_end = m->claim_free = summon(m);
    m->learnt = m->next = m->squashes.count = 0;
    m->closing = false;
    for (bool serial = false; first < entry.end && !serial; m->next++) {
        /* The last committer is free unless it inherits this chunk (W4). */
        bool committer_free = !m->free_count || m->free[m->free_count - 1] >= last_end;
        if (committer_free)
            release_worker(m, last_end);
        double time = fmax(m->free[--m->free_count], m->claim_free);
        if (m->next >= m->scenario->window)
            time = fmax(time, chunk_at(m, m->next - m->scenario->window)->end);
        learn_until(m, time);
        if (m->closing)
            break;
        struct chunk *chunk = start_chunk(m, entry, bound, first, time);
        bool parks = execute(m, chunk, last_end);
        /* An errand delays whatever the author does next, which is as if it came to it later. */
        double errand = chunk->work * m->costs->inherited_commit * m->costs->errands;
        if (!committer_free)
            release_worker(m, parks ? chunk->start + chunk->checked + errand : last_end);
        last_end = chunk->end;
        first = chunk->range.end;
        serial = chunk->serial;
    }
    learn_until(m, last_end);
    m->outcome.nanoseconds = last_end;
    return first;
}

/* As loop.c does. */
static void run_entry(struct machine *m, struct range range, uint64_t bound) {
    struct sl_governor *governor = &m->lessons.governor;
    double start = m->outcome.nanoseconds;
    for (uint64_t first = range.begin;;) {
        uint64_t done = first - range.begin;
        struct sl_entry entry = {
            .done = done,
            .remaining = bound > done ? bound - done : 0,
            .time = (uint64_t)(m->outcome.nanoseconds - start),
            .open_ended = m->model->loop->flags & SPECLOOP_OPEN_ENDED,
            .cold = !m->outcome.started,
        };
        if (first == range.end) {
            sl_governor_leave(governor, &entry, bound);
            return;
        }
        bool alone = m->scenario->threads == 1 && sl_settings.fallback;
        uint64_t count = m->scenario->without_governor ? 0 : sl_governor_plan(governor, &entry);
        count = sl_min(alone ? UINT64_MAX : count, range.end - first);
        if (!count) {
            first = run_phase(m, range, bound, first);
            continue;
        }
        double time = work_of(m, (struct range){first, first + count});
        sl_governor_sequential(governor, count, whole(time) + 1);
        m->outcome.nanoseconds += time;
        m->outcome.counts.iterations += count;
        first += count;
    }
}

struct outcome replay(const struct model *model, const struct scenario *scenario) {
    const struct traced_loop *loop = model->loop;
    struct machine *m = allocate(1, sizeof *m);
    m->model = model;
    m->scenario = scenario;
    m->costs = &scenario->costs;
    m->schedule = sl_settings_schedule(loop->schedule_clause, loop->chunk_clause);
    m->lessons.detection.marks = !sl_settings.fallback;
    m->outcome.started = scenario->started;
    /* The part of a chunk that runs in place shrinks as the threads grow. */
    double widening = fmax(1 - (double)loop->threads / scenario->threads, 0);
    m->warm_up = scenario->costs.warm_up + widening * scenario->costs.wide_warm_up;
    struct range all = {0,
                        scenario->even_iterations ? scenario->even_iterations : loop->iterations};
    m->outcome.work = work_of(m, all);
    /* Schedules start from the governor's sample. */
    if (scenario->without_governor && sl_settings.fallback)
        m->lessons.governor.cost = whole(1000 * m->outcome.work / (double)all.end);
    if (scenario->even_iterations)
        run_entry(m, all, all.end);
    for (size_t i = 0; !scenario->even_iterations && i < loop->entries.count; i++)
        run_entry(m, model_entry(model, i), loop->entries.items[i].bound);
    struct outcome outcome = m->outcome;
    free(m->squashes.items);
    free(m->dependences.items);
    free(m->hazards.items);
    free(m);
    return outcome;
}
