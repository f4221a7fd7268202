/* What the engine charges a loop, from the timed and live chunks of its trace. Neighbouring chunks
 * are compared, since both the loop and the machine drift; and the extremes are left out. */
#include "tool/model.h"

#include <math.h>
#include <stdlib.h>

enum { FEWEST_SAMPLES = 8 };
#define MOST_SHARING 2.5
/* A cold chunk counts only where there is nothing better. */
#define COLD_TRUST 0.01

static int ascending(const void *a, const void *b) {
    const struct sample *one = a, *other = b;
    return (one->value > other->value) - (one->value < other->value);
}

static double trimmed_mean(samples *list, double trim, double otherwise) {
    if (!list->count)
        return otherwise;
    qsort(list->items, list->count, sizeof *list->items, ascending);
    double total = 0, passed = 0, sum = 0, kept = 0;
    for (size_t i = 0; i < list->count; i++)
        total += list->items[i].weight;
    /* Of a few samples, one may be wild and yet be more than the trimmed share. */
    trim = fmax(trim, fmin(1 / (double)list->count, 0.499));
    for (size_t i = 0; i < list->count; i++) {
        double begin = fmax(passed, trim * total);
        passed += list->items[i].weight;
        double weight = fmax(fmin(passed, (1 - trim) * total) - begin, 0);
        sum += weight * list->items[i].value;
        kept += weight;
    }
    free(list->items);
    return kept > 0 ? sum / kept : otherwise;
}

double costs_typical(samples *list, double otherwise) {
    return trimmed_mean(list, 0.2, otherwise);
}

/* For costs that add up: their long tail counts, but for the disturbed few. */
static double average(samples *list, double otherwise) {
    return trimmed_mean(list, 0.03, otherwise);
}

static double speculated_work(const struct costs *costs, const struct sl_chunk_record *chunk) {
    double factor = chunk->flags & SL_CHUNK_MARKING ? costs->marks : costs->checks;
    return (double)chunk->checked / factor / (chunk->mode == SL_LIVE ? costs->sharing : 1);
}

double costs_work_of(const struct costs *costs, const struct sl_chunk_record *chunk) {
    if (chunk->mode == SL_PROBED)
        return (double)(chunk->checked + chunk->plain);
    return speculated_work(costs, chunk) +
           (double)chunk->plain / (chunk->mode == SL_LIVE ? costs->sharing : 1);
}

/* Chunks of one mode in a row. */
struct stage {
    enum sl_mode mode;
    const struct sl_chunk_record *chunks;
    size_t count;
};
typedef LIST(struct stage) stage_list;

static stage_list find_stages(const struct traced_loop *loop) {
    stage_list stages = {0};
    for (size_t i = 0; i < loop->chunks.count; i++) {
        const struct sl_chunk_record *chunk = &loop->chunks.items[i];
        if (!i || chunk->mode != chunk[-1].mode)
            APPEND(stages, (struct stage){(enum sl_mode)chunk->mode, chunk, 0});
        stages.items[stages.count - 1].count++;
    }
    return stages;
}

/* The work of an iteration, weighed by the work of all; the weight is 0 if there were none. Only
 * the chunks of one worker count, because cores may differ in speed. */
static struct sample pace_of(const struct costs *costs, const struct stage *stages, size_t count,
                             uint64_t worker) {
    double work[2] = {0, 0}, iterations[2] = {0, 0}; /* warm, cold */
    for (const struct stage *stage = stages; stage < stages + count; stage++)
        for (size_t i = 0; i < stage->count; i++) {
            const struct sl_chunk_record *chunk = &stage->chunks[i];
            if (chunk->worker != worker)
                continue;
            work[sl_is_cold(chunk)] += fmax(costs_work_of(costs, chunk), 1);
            iterations[sl_is_cold(chunk)] += (double)chunk->iterations;
        }
    if (work[0] > 0)
        return (struct sample){work[0] / iterations[0], work[0]};
    return (struct sample){work[1] > 0 ? work[1] / iterations[1] : 1,
                           work[1] * COLD_TRUST * COLD_TRUST};
}

/* The weight favours neither side, or it would favour the ratios in which that side was slow. */
static struct sample ratio_of(struct sample slow, struct sample fast) {
    return (struct sample){slow.value / fast.value, sqrt(slow.weight * fast.weight)};
}

/* A round is a stage of each mode but the last, in their order. */
static double slowdown(const stage_list *stages, enum sl_mode mode) {
    const struct costs none = {.checks = 1, .marks = 1, .sharing = 1};
    size_t back = mode - SL_PLAIN;
    samples ratios = {0};
    for (size_t i = back; i < stages->count; i++) {
        const struct stage *slow = &stages->items[i], *fast = slow - back;
        uint64_t worker = slow->chunks->worker;
        if (slow->mode == mode && fast->mode == SL_PLAIN)
            APPEND(ratios,
                   ratio_of(pace_of(&none, slow, 1, worker), pace_of(&none, fast, 1, worker)));
    }
    return costs_typical(&ratios, 0);
}

/* Compares each live stage with the timed ones after it. A ratio far from 1 shows that the loop has
 * changed, not what threads cost each other. */
static double sharing(const struct costs *unshared, const stage_list *stages) {
    enum { TIMED = SL_PROBED - SL_PLAIN };
    samples ratios = {0};
    for (size_t i = 0; i + TIMED < stages->count; i++) {
        const struct stage *live = &stages->items[i];
        if (live->mode != SL_LIVE || live->count < FEWEST_SAMPLES || live[TIMED].mode != SL_MARKED)
            continue;
        uint64_t worker = live[1].chunks->worker;
        struct sample ratio = ratio_of(pace_of(unshared, live, 1, worker),
                                       pace_of(unshared, live + 1, TIMED, worker));
        if (ratio.value > 1 / MOST_SHARING && ratio.value < MOST_SHARING)
            APPEND(ratios, ratio);
    }
    return fmax(costs_typical(&ratios, 1), 1);
}

static void measure_buffers(struct costs *costs, const struct traced_loop *loop) {
    double speculated = 1, wanted = 1, lines = 0;
    for (size_t i = 0; i < loop->chunks.count; i++) {
        const struct sl_chunk_record *chunk = &loop->chunks.items[i];
        if (chunk->mode != SL_BUFFERED || chunk->flags & SL_CHUNK_SERIALIZED)
            continue;
        speculated += speculated_work(costs, chunk);
        wanted += chunk->flags & SL_CHUNK_BLOCKED ? costs_work_of(costs, chunk)
                                                  : speculated_work(costs, chunk);
        lines += (double)chunk->lines;
    }
    costs->reach = speculated / wanted;
    costs->lines = lines / speculated;
}

static void measure_commits(struct costs *costs, const struct traced_loop *loop) {
    samples alone = {0}, own = {0}, inherited = {0}, errands = {0};
    for (size_t i = 0; i < loop->chunks.count; i++) {
        const struct sl_chunk_record *chunk = &loop->chunks.items[i];
        /* With marks, a live chunk's time in the clone includes its time as the oldest. */
        if (!chunk->checked || chunk->mode == SL_PROBED || chunk->flags & SL_CHUNK_SERIALIZED ||
            (chunk->mode == SL_LIVE && chunk->flags & SL_CHUNK_MARKING))
            continue;
        samples *list = chunk->mode == SL_LIVE ? &own : &alone;
        double work = speculated_work(costs, chunk);
        if (chunk->flags & SL_CHUNK_INHERITED) {
            list = &inherited;
            APPEND(errands, (struct sample){!!(chunk->flags & SL_CHUNK_ERRAND), work});
        }
        APPEND(*list, (struct sample){(double)chunk->commit / work,
                                      sl_is_cold(chunk) ? work * COLD_TRUST : work});
    }
    bool few = own.count < FEWEST_SAMPLES;
    double timed = average(&alone, 0), live = average(&own, timed);
    costs->commit = few ? timed : live;
    costs->inherited_commit = average(&inherited, costs->commit);
    costs->errands = average(&errands, 0);
}

static void measure_scheduling(struct costs *costs, const struct traced_loop *loop) {
    samples claims = {0}, handovers = {0};
    for (size_t i = 0; i < loop->chunks.count; i++) {
        const struct sl_chunk_record *chunk = &loop->chunks.items[i];
        if (chunk->mode == SL_LIVE && chunk->claim && !chunk->faulted)
            APPEND(claims, (struct sample){(double)chunk->claim, 1});
        if (chunk->mode == SL_LIVE && chunk->handover)
            APPEND(handovers, (struct sample){(double)chunk->handover, 1});
    }
    costs->claim = average(&claims, 0);
    costs->handover = average(&handovers, costs->claim);
}

/* The least, since a traced phase often has to wake workers that an untraced one finds spinning. */
static void measure_phases(struct costs *costs, const struct traced_loop *loop) {
    samples arrivals = {0};
    for (size_t i = 0; i < loop->phases.count; i++) {
        const struct sl_phase_record *phase = &loop->phases.items[i];
        if (!i || (double)phase->overhead < costs->phase)
            costs->phase = (double)phase->overhead;
        APPEND(arrivals, (struct sample){(double)phase->arrival, 1});
    }
    costs->arrival = costs_typical(&arrivals, 0);
}

static void measure_start(struct costs *costs, const struct trace *trace) {
    const struct sl_phase_record *first = &trace->first_phase;
    costs->team = fmax((double)first->overhead - (double)first->creation, 0);
    costs->worker = (double)first->creation / fmax((double)trace->first_threads - 1, 1);
    costs->first_arrival = (double)first->arrival;
}

bool costs_measure(struct costs *costs, const struct trace *trace, const struct traced_loop *loop) {
    stage_list stages = find_stages(loop);
    double checks = slowdown(&stages, SL_BUFFERED), marks = slowdown(&stages, SL_MARKED);
    *costs = (struct costs){.checks = fmax(checks, 1), .sharing = 1};
    costs->marks = fmax(marks, costs->checks);
    costs->sharing = sharing(costs, &stages);
    free(stages.items);
    measure_buffers(costs, loop);
    measure_commits(costs, loop);
    measure_scheduling(costs, loop);
    measure_phases(costs, loop);
    measure_start(costs, trace);
    return checks > 0;
}
