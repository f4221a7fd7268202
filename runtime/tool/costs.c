/* What the engine charges a loop, from the timed and live chunks of its trace. Neighbouring chunks
 * are compared, since both the loop and the machine drift; and medians outvote disturbed ones. */
#include "tool/model.h"

#include <math.h>
#include <stdlib.h>

enum { FEWEST_SAMPLES = 8 };

static int ascending(const void *a, const void *b) {
    const struct sample *one = a, *other = b;
    return (one->value > other->value) - (one->value < other->value);
}

double costs_median(samples *list, double otherwise) {
    if (!list->count)
        return otherwise;
    qsort(list->items, list->count, sizeof *list->items, ascending);
    double left = 0;
    for (size_t i = 0; i < list->count; i++)
        left += list->items[i].weight / 2;
    size_t middle = 0;
    while (middle + 1 < list->count && (left -= list->items[middle].weight) > 0)
        middle++;
    double value = list->items[middle].value;
    free(list->items);
    return value;
}

static double time_an_iteration(const struct sl_chunk_record *chunk) {
    return fmax((double)(chunk->checked + chunk->plain), 1) / (double)chunk->iterations;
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

/* A round of timed chunks is a plain one, a buffered one and a marked one. */
static double slowdown(const struct traced_loop *loop, enum sl_mode mode) {
    const struct sl_chunk_record *chunks = loop->chunks.items;
    size_t back = mode - SL_PLAIN;
    samples ratios = {0};
    for (size_t i = back; i < loop->chunks.count; i++)
        if (chunks[i].mode == mode && chunks[i - back].mode == SL_PLAIN) {
            double slow = time_an_iteration(&chunks[i]),
                   fast = time_an_iteration(&chunks[i - back]);
            APPEND(ratios,
                   (struct sample){slow / fast, sqrt(slow * fast) * (double)chunks[i].iterations});
        }
    return costs_median(&ratios, 0);
}

static double work_an_iteration(const struct costs *costs, const struct sl_chunk_record *chunks,
                                size_t count) {
    double work = 1, iterations = 0;
    for (size_t i = 0; i < count; i++) {
        work += costs_work_of(costs, &chunks[i]);
        iterations += (double)chunks[i].iterations;
    }
    return work / iterations;
}

static bool is_timed(const struct sl_chunk_record *chunk) {
    return chunk->mode != SL_LIVE && chunk->mode != SL_PROBED;
}

/* Compares each timed stage with as many live chunks before it. A ratio far from 1 shows that the
 * loop has changed, not what threads cost each other. */
static double sharing(const struct costs *unshared, const struct traced_loop *loop) {
    const struct sl_chunk_record *chunks = loop->chunks.items;
    samples ratios = {0};
    for (size_t i = 1; i < loop->chunks.count; i++) {
        size_t length = 0;
        while (length < i && i + length < loop->chunks.count &&
               chunks[i - 1 - length].mode == SL_LIVE && is_timed(&chunks[i + length]))
            length++;
        if (length < FEWEST_SAMPLES)
            continue;
        double ratio = work_an_iteration(unshared, &chunks[i - length], length) /
                       work_an_iteration(unshared, &chunks[i], length);
        if (ratio > 0.5 && ratio < 2)
            APPEND(ratios, (struct sample){ratio, (double)length});
    }
    return fmax(costs_median(&ratios, 1), 1);
}

struct sums {
    double count, work, commit, lines;
};

static void add(struct sums *sums, const struct costs *costs, const struct sl_chunk_record *chunk) {
    sums->count++;
    sums->work += speculated_work(costs, chunk);
    sums->commit += (double)chunk->commit;
    sums->lines += (double)chunk->lines;
}

static void measure_commits(struct costs *costs, const struct traced_loop *loop) {
    struct sums alone = {.work = 1}, own = {.work = 1}, inherited = {.work = 1};
    double work = 1;
    for (size_t i = 0; i < loop->chunks.count; i++) {
        const struct sl_chunk_record *chunk = &loop->chunks.items[i];
        if (chunk->flags & (SL_CHUNK_MARKING | SL_CHUNK_SERIALIZED))
            continue;
        if (chunk->mode == SL_BUFFERED) {
            add(&alone, costs, chunk);
            work += chunk->flags & SL_CHUNK_BLOCKED ? costs_work_of(costs, chunk)
                                                    : speculated_work(costs, chunk);
        } else if (chunk->mode == SL_LIVE && chunk->checked) {
            add(chunk->flags & SL_CHUNK_INHERITED ? &inherited : &own, costs, chunk);
        }
    }
    costs->reach = alone.work / work;
    costs->lines = alone.lines / alone.work;
    costs->commit = own.count >= FEWEST_SAMPLES ? own.commit / own.work : alone.commit / alone.work;
    costs->inherited_commit =
        inherited.count >= FEWEST_SAMPLES ? inherited.commit / inherited.work : costs->commit;
}

static void measure_scheduling(struct costs *costs, const struct traced_loop *loop) {
    samples claims = {0}, handovers = {0};
    for (size_t i = 0; i < loop->chunks.count; i++) {
        const struct sl_chunk_record *chunk = &loop->chunks.items[i];
        if (chunk->mode == SL_LIVE && chunk->claim)
            APPEND(claims, (struct sample){(double)chunk->claim, 1});
        if (chunk->mode == SL_LIVE && chunk->handover)
            APPEND(handovers, (struct sample){(double)chunk->handover, 1});
    }
    /* The least, since the first creates the workers and others wake them after a probe. */
    for (size_t i = 0; i < loop->phases.count; i++)
        if (!i || (double)loop->phases.items[i].overhead < costs->phase)
            costs->phase = (double)loop->phases.items[i].overhead;
    costs->claim = costs_median(&claims, 0);
    costs->handover = costs_median(&handovers, costs->claim);
}

bool costs_measure(struct costs *costs, const struct traced_loop *loop) {
    double checks = slowdown(loop, SL_BUFFERED), marks = slowdown(loop, SL_MARKED);
    *costs = (struct costs){.checks = fmax(checks, 1), .sharing = 1};
    costs->marks = fmax(marks, costs->checks);
    costs->sharing = sharing(costs, loop);
    measure_commits(costs, loop);
    measure_scheduling(costs, loop);
    return checks > 0;
}
