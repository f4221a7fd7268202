/* Every iteration has either its work or its dependences in the trace, and borrows the other from
 * its neighbours. */
#include "tool/model.h"

#include "os/os.h"

#include <math.h>
#include <stdlib.h>

/* With more than this, a chunk is violated whichever of them are left out. */
enum { MOST_DEPENDENCES = 256 };

static uint64_t length_of(struct range range) {
    return range.end - range.begin;
}

/* How many items of a sorted array have a key of at most `value`. */
static size_t rank(const uint64_t *first_key, size_t count, size_t size, uint64_t value) {
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (*(const uint64_t *)((const char *)first_key + middle * size) <= value)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* Probing slows chunks, so theirs is scaled to the work of as many on either side. */
static double probe_scale(const struct model *model, size_t begin, size_t end) {
    const struct traced_loop *loop = model->loop;
    double work[2] = {0, 1}, iterations[2] = {0, 0};
    size_t margin = (end - begin + 1) / 2;
    for (size_t i = begin - sl_min(begin, margin); i < sl_min(end + margin, loop->chunks.count);
         i++) {
        const struct sl_chunk_record *chunk = &loop->chunks.items[i];
        bool inside = i >= begin && i < end;
        if ((inside || chunk->mode != SL_PROBED) && !sl_is_cold(chunk)) {
            work[inside] += costs_work_of(&model->costs, chunk);
            iterations[inside] += (double)chunk->iterations;
        }
    }
    return iterations[0] > 0 && iterations[1] > 0
               ? work[0] / iterations[0] / (work[1] / iterations[1])
               : 1;
}

static bool starts_probe(const struct traced_loop *loop, size_t i) {
    return loop->chunks.items[i].mode == SL_PROBED &&
           (!i || loop->chunks.items[i - 1].mode != SL_PROBED);
}

static size_t end_of_probe(const struct traced_loop *loop, size_t i) {
    while (i < loop->chunks.count && loop->chunks.items[i].mode == SL_PROBED)
        i++;
    return i;
}

static double usual_probe_scale(const struct model *model) {
    samples scales = {0};
    for (size_t i = 0; i < model->loop->chunks.count; i++)
        if (starts_probe(model->loop, i)) {
            size_t end = end_of_probe(model->loop, i);
            double time = 0;
            for (size_t k = i; k < end; k++)
                time += costs_work_of(&model->costs, &model->loop->chunks.items[k]);
            APPEND(scales, (struct sample){probe_scale(model, i, end), sqrt(time)});
        }
    return costs_typical(&scales, 1);
}

/* Takes in the probed stage that starts at a chunk, and returns its scale. One that is far from the
 * usual comes of neighbours that are unlike the stage. */
static double add_probe(struct model *model, size_t begin, double usual_scale) {
    const struct traced_loop *loop = model->loop;
    struct range probe = {model->firsts[begin], model->firsts[begin]};
    size_t end = end_of_probe(loop, begin);
    for (size_t i = begin; i < end; i++)
        probe.end += loop->chunks.items[i].iterations;
    /* The loop's end may leave a stub that shows less than the stage before. */
    const struct range *last =
        model->probes.count ? &model->probes.items[model->probes.count - 1] : NULL;
    if (end < loop->chunks.count || !last || length_of(probe) >= length_of(*last) / 2)
        APPEND(model->probes, probe);
    return fmin(fmax(probe_scale(model, begin, end), usual_scale / 2), usual_scale * 2);
}

/* What a cold chunk's iterations would have taken at the pace of the nearest warm ones. */
static double warm_work(const struct model *model, const double *works, size_t index) {
    enum { NEIGHBOURS = 8 };
    const struct traced_loop *loop = model->loop;
    samples paces = {0};
    for (size_t i = index - sl_min(index, NEIGHBOURS);
         i < sl_min(index + NEIGHBOURS + 1, loop->chunks.count); i++)
        if (!sl_is_cold(&loop->chunks.items[i]))
            APPEND(paces, (struct sample){works[i] / (double)loop->chunks.items[i].iterations, 1});
    return (double)loop->chunks.items[index].iterations * costs_typical(&paces, INFINITY);
}

/* Takes the page faults of buffers and stacks out of the work of the live chunks, or of the others,
 * and returns each thread's share. A chunk that exceeds its neighbours by more than its faults can
 * take is heavy itself. */
static double take_out_faults(const struct model *model, const struct trace *trace, double *works,
                              bool live) {
    const struct traced_loop *loop = model->loop;
    double time = 0;
    samples huge = {0}; /* now and then such a page takes thirty times as long */
    for (size_t i = 0; i < loop->chunks.count; i++) {
        const struct sl_chunk_record *chunk = &loop->chunks.items[i];
        if (!chunk->faulted || (chunk->mode == SL_LIVE) != live)
            continue;
        double ran = (double)(chunk->checked + chunk->plain);
        double excess = ran * fmax(1 - warm_work(model, works, i) / fmax(works[i], 1), 0);
        excess = fmin(excess, (double)sl_fault_bound(chunk));
        works[i] *= 1 - excess / fmax(ran, 1);
        if (chunk->faulted >= SL_HUGE_PAGE)
            APPEND(huge, (struct sample){excess, 1});
        else
            time += excess;
        /* A claim builds its slot, but the very first is part of the team's start. */
        if (i || loop->id != trace->first_phase.loop)
            time += fmax((double)chunk->claim - model->costs.claim, 0);
    }
    double count = (double)huge.count;
    return (time + count * costs_typical(&huge, 0)) / (double)loop->threads;
}

struct range model_entry(const struct model *model, size_t index) {
    const struct traced_loop *loop = model->loop;
    const struct entry *entry = &loop->entries.items[index];
    return (struct range){entry->first,
                          index + 1 < loop->entries.count ? entry[1].first : loop->iterations};
}

static struct range entry_of(const struct model *model, uint64_t iteration) {
    const struct entry *entries = model->loop->entries.items;
    return model_entry(
        model, rank(&entries->first, model->loop->entries.count, sizeof *entries, iteration) - 1);
}

/* A piece that is short beside both its stage and its entry shows too little of either. */
static void cut_probes(struct model *model) {
    for (size_t i = 0; i < model->probes.count; i++) {
        struct range probe = model->probes.items[i];
        for (struct range piece = probe; piece.begin < probe.end; piece.begin = piece.end) {
            struct range entry = entry_of(model, piece.begin);
            piece.end = sl_min(entry.end, probe.end);
            if (length_of(piece) >= sl_min(length_of(probe), length_of(entry)) / 4)
                APPEND(model->pieces, piece);
        }
    }
}

void model_build(struct model *model, const struct trace *trace, const struct traced_loop *loop) {
    *model = (struct model){
        .loop = loop,
        .firsts = allocate(loop->chunks.count + 1, sizeof *model->firsts),
        .before = allocate(loop->chunks.count + 1, sizeof *model->before),
    };
    bool timed = costs_measure(&model->costs, trace, loop);
    double *works = allocate(loop->chunks.count, sizeof *works);
    double scale = 1, usual_scale = usual_probe_scale(model);
    for (size_t i = 0; i < loop->chunks.count; i++) {
        const struct sl_chunk_record *chunk = &loop->chunks.items[i];
        if (chunk->mode != SL_PROBED)
            scale = 1;
        else if (starts_probe(loop, i))
            scale = add_probe(model, i, usual_scale);
        if (chunk->flags & SL_CHUNK_SERIALIZED)
            APPEND(model->serial, model->firsts[i] + chunk->iterations / 2);
        model->firsts[i + 1] = model->firsts[i] + chunk->iterations;
        works[i] = scale * costs_work_of(&model->costs, chunk);
    }
    model->costs.warm_up = take_out_faults(model, trace, works, true);
    model->costs.wide_warm_up = take_out_faults(model, trace, works, false);
    for (size_t i = 0; i < loop->chunks.count; i++)
        model->before[i + 1] = model->before[i] + works[i];
    free(works);
    cut_probes(model);
    model->sampled = timed && model->probes.count;
}

void model_free(struct model *model) {
    free(model->firsts);
    free(model->before);
    free(model->probes.items);
    free(model->pieces.items);
    free(model->serial.items);
}

static double work_before(const struct model *model, uint64_t iteration) {
    size_t count = model->loop->chunks.count;
    size_t i = rank(model->firsts, count + 1, sizeof *model->firsts, iteration) - 1;
    if (i == count)
        return model->before[i];
    return model->before[i] + (model->before[i + 1] - model->before[i]) *
                                  (double)(iteration - model->firsts[i]) /
                                  (double)(model->firsts[i + 1] - model->firsts[i]);
}

double model_work(const struct model *model, struct range range) {
    return work_before(model, range.end) - work_before(model, range.begin);
}

double model_total_work(const struct model *model) {
    return model->before[model->loop->chunks.count];
}

uint64_t model_next_serial(const struct model *model, uint64_t first) {
    size_t i = first ? rank(model->serial.items, model->serial.count, sizeof first, first - 1) : 0;
    return i < model->serial.count ? model->serial.items[i] : UINT64_MAX;
}

/* Of some ranges in order, the nearest to an iteration that lies `within`; or NULL. */
static const struct range *nearest(const struct range *ranges, size_t count, uint64_t iteration,
                                   struct range within) {
    size_t i = count ? rank(&ranges->end, count, sizeof *ranges, iteration) : 0;
    const struct range *before = i && ranges[i - 1].begin >= within.begin ? &ranges[i - 1] : NULL;
    const struct range *after = i < count && ranges[i].end <= within.end ? &ranges[i] : NULL;
    if (!before || !after)
        return before ? before : after;
    return iteration < after->begin && iteration - before->end < after->begin - iteration ? before
                                                                                          : after;
}

/* The probed iterations that stand for those around one: the nearest of its own entry, since
 * entries may differ, or else the nearest stage. Their first half cannot see far back, and serves
 * only for itself, where the entry has nothing before it. */
static struct range pattern_for(const struct model *model, uint64_t iteration) {
    struct range entry = entry_of(model, iteration);
    const struct range *probe = nearest(model->pieces.items, model->pieces.count, iteration, entry);
    if (probe && probe->begin == entry.begin && iteration < probe->end)
        return *probe;
    if (!probe)
        probe = nearest(model->probes.items, model->probes.count, iteration,
                        (struct range){0, UINT64_MAX});
    return (struct range){probe->begin + length_of(*probe) / 2, probe->end};
}

/* The pattern repeats in both directions. Returns the image of a range's start, as far as it is
 * contiguous. */
static struct range image_of(struct range pattern, struct range range) {
    uint64_t period = length_of(pattern);
    uint64_t begin =
        pattern.begin + (range.begin % period + period - pattern.begin % period) % period;
    return (struct range){begin, sl_min(begin + (range.end - range.begin), pattern.end)};
}

/* Of each run, the first and the last reader whose writer is in flight. */
static void list_octave(const struct model *model, int octave, struct range image, uint64_t at,
                        struct range writers, dependence_list *list) {
    const struct sl_dependence_record *runs = model->loop->dependences[octave].items;
    size_t count = model->loop->dependences[octave].count;
    uint64_t shift = at - image.begin, horizon = writers.end + ((uint64_t)2 << octave);
    size_t i = rank(&runs->reader, count, sizeof *runs, image.begin);
    for (i -= i > 0; i < count && runs[i].reader < image.end && list->count < MOST_DEPENDENCES;
         i++) {
        const struct sl_dependence_record *run = &runs[i];
        if (run->reader + run->count <= image.begin)
            continue;
        uint64_t begin = sl_max(run->reader, image.begin) + shift;
        uint64_t end = sl_min(run->reader + run->count, image.end) + shift;
        if (begin >= horizon)
            return;
        begin = sl_max(begin, writers.begin + run->distance);
        end = sl_min(end, writers.end + run->distance);
        double write = (double)run->write / SL_WHOLE_ITERATION;
        double read = (double)run->read / SL_WHOLE_ITERATION;
        if (begin < end)
            APPEND(*list, (struct dependence){begin - run->distance, begin, write, read});
        if (begin + 1 < end)
            APPEND(*list, (struct dependence){end - 1 - run->distance, end - 1, write, read});
    }
}

void model_dependences(const struct model *model, struct range chunk, uint64_t oldest,
                       dependence_list *list) {
    struct range pattern = pattern_for(model, chunk.begin), writers = {oldest, chunk.begin};
    /* No distance is longer than its stage. */
    chunk.end = sl_min(chunk.end, chunk.begin + 2 * length_of(pattern) + 1);
    uint64_t farthest = chunk.end - oldest;
    list->count = 0;
    while (chunk.begin < chunk.end) {
        struct range image = image_of(pattern, chunk);
        for (int octave = 0; octave < SL_OCTAVES && (uint64_t)1 << octave < farthest; octave++)
            if (model->loop->dependences[octave].count)
                list_octave(model, octave, image, chunk.begin, writers, list);
        chunk.begin += image.end - image.begin;
    }
}

bool model_changes(const struct model *model, struct range range) {
    const struct sl_change_record *runs = model->loop->changes.items;
    size_t count = model->loop->changes.count;
    if (!count)
        return false;
    struct range pattern = pattern_for(model, range.end);
    range.end = sl_min(range.end, range.begin + length_of(pattern));
    while (range.begin < range.end) {
        struct range image = image_of(pattern, range);
        size_t i = rank(&runs->iteration, count, sizeof *runs, image.end - 1);
        if (i && runs[i - 1].iteration + runs[i - 1].count > image.begin)
            return true;
        range.begin += image.end - image.begin;
    }
    return false;
}
