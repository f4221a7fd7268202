/* Finds the true dependences of probed chunks. They run one after another, in place, and the table
 * takes none of their lines, so every access that the pass checks comes here.
 *
 * A shadow of each written line keeps the iteration that last changed each byte. As in validation,
 * only values count: a byte that an iteration leaves as it found it has not changed. That is
 * settled when the line is next used, which is also when it is known to be mapped.
 *
 * Where a chunk has few iterations, it matters when in them a value is written and read, and a
 * trace times that. Elsewhere an iteration is taken to read at its start and write at its end. */
#include "observe/observe.h"

#include <string.h>

enum {
    MAX_SHADOWS = 1 << 19,
    SHADOWS_AT_ONCE = 1 << 12,
    HEAD_BITS = 19,
    FEW_ITERATIONS = 8,
    TIMED_DISTANCE = 1 << 10,
    MOST_ITERATIONS = 1 << 22,
    MOST_RECORDS = 1 << 18,
    MOST_MILLISECONDS = 4000,
};

/* Iterations are counted from 1, modulo 2^32. */
struct shadow {
    uintptr_t line;
    uint32_t next;               /* in its chain, counted from 1 */
    uint32_t writer, reader;     /* the iteration that wrote `unsettled`; the chunk of `counted` */
    uint64_t unsettled, counted; /* bytes */
    uint64_t written_at;         /* the time of the last write to `unsettled` */
    unsigned char before[SPECLOOP_LINE];
    uint32_t changer[SPECLOOP_LINE];
    uint8_t moment[SPECLOOP_LINE]; /* how far into its iteration the change came */
    uint16_t place[SPECLOOP_LINE];
};

/* An iteration's nearest dependence in an octave. Times are from the start of an iteration. */
struct nearest {
    uint32_t distance;
    uint64_t read; /* the first */
    int64_t lag;   /* the most by which a write came later than its read */
};

static struct probe {
    uint32_t heads[1 << HEAD_BITS];
    uint64_t shadow_count; /* made in this stage; each takes the place of the oldest */
    uint32_t mapped_shadows, iteration;
    uint64_t records, conflicts, started;
    uint32_t chunks, starts[SPECLOOP_MAX_THREADS + 1]; /* each recent chunk's first iteration */
    uint32_t octaves;                                  /* of this iteration's dependences */
    struct nearest nearest[SL_OCTAVES];
    bool timing;      /* this iteration */
    uint64_t excused; /* the time of the shadows' page faults */
    struct interval {
        uint64_t start, length; /* 0 if it was not timed */
    } intervals[TIMED_DISTANCE];
    struct sl_dependence_record runs[SL_OCTAVES];
    struct sl_change_record changes;
    uint32_t changed;                   /* the last iteration that changed a guessed value */
    uint16_t change_write, change_read; /* and where */
    unsigned char state[SPECLOOP_MAX_STATE];
    struct shadow shadows[MAX_SHADOWS];
} *probe;

static struct sl_phase *const phase = &sl_window.phase;

static uint32_t *head_of(uintptr_t line) {
    uintptr_t number = line / SPECLOOP_LINE;
    return &probe->heads[(number + (number >> HEAD_BITS) * 40503) % SL_COUNT(probe->heads)];
}

void sl_probe_forget_writes(void) {
    for (uint64_t i = 0; i < sl_min(probe->shadow_count, MAX_SHADOWS); i++)
        *head_of(probe->shadows[i].line) = 0;
    probe->shadow_count = probe->chunks = probe->changed = 0;
}

bool sl_probe_start(void) {
    if (!probe && (probe = sl_map(sizeof *probe))) {
        sl_advise_huge(probe, sizeof *probe);
        if (sl_settings.trace)
            sl_faults_take((struct sl_range){probe, offsetof(struct probe, shadows)});
    }
    if (!probe)
        return false;
    sl_probe_forget_writes();
    probe->iteration = 0;
    probe->started = sl_now();
    probe->records = probe->conflicts = 0;
    return true;
}

bool sl_probe_full(void) {
    return probe->records >= MOST_RECORDS || probe->iteration >= MOST_ITERATIONS ||
           (sl_now() - probe->started) / SL_MILLISECOND >= MOST_MILLISECONDS;
}

uint64_t sl_probe_conflicts(void) {
    return probe->conflicts;
}

static struct interval *interval_of(uint32_t iteration) {
    return &probe->intervals[iteration % TIMED_DISTANCE];
}

/* How far into a past iteration a time from its start is, rounded up; its end if it is unknown. */
static uint8_t moment_in(uint32_t iteration, uint64_t time) {
    uint64_t length = interval_of(iteration)->length;
    if (time >= length || probe->iteration - iteration >= TIMED_DISTANCE)
        return SL_WHOLE_ITERATION;
    return (uint8_t)(SL_WHOLE_ITERATION - sl_scale(length - time, SL_WHOLE_ITERATION, length));
}

/* Compares the whole line, and uses only bytes that the loop wrote. */
static struct shadow *find(uintptr_t line) {
    uint32_t link = *head_of(line);
    while (link && probe->shadows[link - 1].line != line)
        link = probe->shadows[link - 1].next;
    struct shadow *shadow = link ? &probe->shadows[link - 1] : NULL;
    if (!shadow || !shadow->unsettled || shadow->writer == probe->iteration)
        return shadow;
    uint64_t bytes = sl_differing_bytes(shadow->before, (const unsigned char *)line);
    uint8_t moment =
        moment_in(shadow->writer, shadow->written_at - interval_of(shadow->writer)->start);
    for (bytes &= shadow->unsettled; bytes; bytes &= bytes - 1) {
        shadow->changer[__builtin_ctzll(bytes)] = shadow->writer;
        shadow->moment[__builtin_ctzll(bytes)] = moment;
    }
    shadow->unsettled = 0;
    return shadow;
}

/* Which of the accesses that share a check has this byte. `bytes` are the check's bytes in the
 * line: their start, or their end if they began in the line before. */
static uint16_t place_of_byte(const struct sl_buffer *buffer, uint64_t bytes, int byte) {
    const struct specloop_place *list = buffer->context.place;
    if (!list || !list[1].file)
        return sl_place_number(list);
    uint64_t all = 0;
    for (const struct specloop_place *place = list; place->file; place++)
        all |= place->bytes;
    int first = __builtin_ctzll(bytes);
    int offset =
        all << first == bytes ? byte - first : byte + __builtin_clzll(bytes) - __builtin_clzll(all);
    while (list[1].file && !(list->bytes >> (offset & (SPECLOOP_LINE - 1)) & 1))
        list++;
    return sl_place_number(list);
}

static uint64_t probe_time(void) {
    return probe->timing ? sl_now() - probe->excused : 0;
}

static struct shadow *add_shadow(uintptr_t line) {
    uint32_t index = (uint32_t)(probe->shadow_count % MAX_SHADOWS);
    struct shadow *shadow = &probe->shadows[index];
    if (probe->shadow_count++ >= MAX_SHADOWS) {
        uint32_t *link = head_of(shadow->line);
        while (*link != index + 1)
            link = &probe->shadows[*link - 1].next;
        *link = shadow->next;
    } else if (sl_settings.trace && index == probe->mapped_shadows) {
        /* A trace takes the chunk's time as a measure of its work. */
        probe->excused +=
            sl_laps_fault_in((struct sl_range){shadow, SHADOWS_AT_ONCE * sizeof *shadow});
        probe->mapped_shadows += SHADOWS_AT_ONCE;
    }
    *shadow = (struct shadow){.line = line, .next = *head_of(line)};
    *head_of(line) = index + 1;
    return shadow;
}

void sl_probe_write(struct sl_buffer *buffer, uintptr_t line, uint64_t bytes) {
    struct shadow *shadow = find(line);
    if (!shadow)
        shadow = add_shadow(line);
    shadow->written_at = probe_time();
    sl_copy_bytes(shadow->before, (const unsigned char *)line, bytes & ~shadow->unsettled);
    shadow->unsettled |= bytes;
    shadow->writer = probe->iteration;
    if (buffer->context.place)
        for (uint64_t rest = bytes; rest; rest &= rest - 1)
            shadow->place[__builtin_ctzll(rest)] =
                place_of_byte(buffer, bytes, __builtin_ctzll(rest));
}

static uint32_t start_of_chunk(uint32_t back) {
    return probe->starts[(probe->chunks - 1 - back) % SL_COUNT(probe->starts)];
}

/* Whether an iteration belongs to an earlier chunk that would be in flight beside this one. */
static bool in_flight(uint32_t iteration) {
    uint64_t back = sl_min(sl_min(phase->threads, sl_window.capacity - 1), probe->chunks - 1);
    uint32_t first = start_of_chunk((uint32_t)back);
    return iteration - first < start_of_chunk(0) - first;
}

static void add_conflict(uint16_t write, uint16_t read) {
    probe->conflicts++;
    if (write != SL_NO_PLACE && read != SL_NO_PLACE)
        sl_findings_add(&phase->observer->conflicts, write, read);
}

static void add_dependence(uint32_t changer, uint8_t moment) {
    uint32_t distance = probe->iteration - changer;
    unsigned octave = sl_octave_of(distance);
    struct nearest *nearest = &probe->nearest[octave];
    bool known = probe->octaves >> octave & 1;
    if (known && distance > nearest->distance)
        return;
    uint64_t read = probe_time() - interval_of(probe->iteration)->start;
    int64_t lag = (int64_t)(interval_of(changer)->length * moment / SL_WHOLE_ITERATION - read);
    if (!known || distance < nearest->distance)
        *nearest = (struct nearest){distance, read, lag};
    else if (lag > nearest->lag)
        nearest->lag = lag;
    probe->octaves |= (uint32_t)1 << octave;
}

void sl_probe_read(struct sl_buffer *buffer, uintptr_t line, uint64_t bytes) {
    struct shadow *shadow = find(line);
    if (!shadow)
        return;
    if (shadow->reader != probe->chunks)
        shadow->counted = 0;
    shadow->reader = probe->chunks;
    uint32_t last_changer = 0, last_pair = UINT32_MAX;
    for (uint64_t rest = bytes & ~shadow->unsettled; rest; rest &= rest - 1) {
        int byte = __builtin_ctzll(rest);
        uint32_t changer = shadow->changer[byte];
        if (!changer || changer == probe->iteration)
            continue;
        if (changer != last_changer)
            add_dependence(changer, shadow->moment[byte]);
        last_changer = changer;
        if (shadow->counted >> byte & 1 || !in_flight(changer))
            continue;
        uint16_t write = shadow->place[byte], read = place_of_byte(buffer, bytes, byte);
        if (((uint32_t)write << 16 | read) != last_pair)
            add_conflict(write, read);
        last_pair = (uint32_t)write << 16 | read;
    }
    shadow->counted |= bytes;
}

void sl_probe_before_iteration(struct sl_slot *slot) {
    probe->iteration++;
    probe->octaves = 0;
    probe->timing = sl_settings.trace && slot->size <= FEW_ITERATIONS;
    slot->buffer.context.place = NULL;
    memcpy(probe->state, phase->state, phase->loop->guessed_end);
    *interval_of(probe->iteration) = (struct interval){.start = probe_time()};
    if (slot->done)
        return;
    probe->starts[probe->chunks++ % SL_COUNT(probe->starts)] = probe->iteration;
    if (probe->changed && in_flight(probe->changed))
        add_conflict(probe->change_write, probe->change_read);
}

static void end_run(struct sl_dependence_record *run) {
    if (run->count)
        sl_trace_add(SL_DEPENDENCE, run);
    probe->records += run->count != 0;
    run->count = 0;
}

static void end_changes(void) {
    if (probe->changes.count)
        sl_trace_add(SL_CHANGE, &probe->changes);
    probe->records += probe->changes.count != 0;
    probe->changes.count = 0;
}

void sl_probe_flush(void) {
    if (!probe)
        return;
    for (unsigned octave = 0; octave < SL_OCTAVES; octave++)
        end_run(&probe->runs[octave]);
    end_changes();
}

/* Notes a change if the state differs from `expected` in a range. */
static void check_state(const unsigned char *expected, size_t begin, size_t end, uint64_t at) {
    const unsigned char *state = phase->state;
    if (!memcmp(state + begin, expected + begin, end - begin))
        return;
    struct sl_change_record *run = &probe->changes;
    if (at + 1 < phase->observer->probed_end)
        return;
    if (!run->count || run->iteration + run->count < at) {
        end_changes();
        *run = (struct sl_change_record){phase->observer->id, at, 0};
    }
    run->count = at + 1 - run->iteration;
    probe->changed = probe->iteration;
    probe->change_write = probe->change_read = SL_NO_PLACE;
    if (!(phase->loop->flags & SPECLOOP_PLACES))
        return;
    for (const struct specloop_carried *value = phase->loop->carried; value->size; value++)
        if (value->offset >= begin && value->offset < end &&
            memcmp(state + value->offset, expected + value->offset, value->size) != 0) {
            probe->change_write = sl_place_number(value->write);
            probe->change_read = sl_place_number(value->read);
        }
}

/* The write is placed so that the first read stands for the one that followed its write soonest. */
static struct sl_dependence_record describe(const struct nearest *nearest, uint64_t at) {
    uint64_t length = interval_of(probe->iteration)->length;
    return (struct sl_dependence_record){
        .loop = phase->observer->id,
        .reader = at,
        .distance = nearest->distance,
        .read = length ? sl_scale(sl_min(nearest->read, length), SL_WHOLE_ITERATION, length) : 0,
        .write =
            moment_in(probe->iteration - nearest->distance, nearest->read + (uint64_t)nearest->lag),
    };
}

void sl_probe_after_iteration(struct sl_slot *slot) {
    if (slot->homeward || !slot->done) /* the phase is over, or a test ended the loop */
        return;
    struct sl_observer *observer = phase->observer;
    struct interval *interval = interval_of(probe->iteration);
    interval->length = probe_time() - interval->start;
    uint64_t at = observer->iterations + slot->done - 1;
    /* A chunk that jumps out of the loop is never counted, so its numbers come again. */
    uint32_t octaves = at < observer->probed_end ? 0 : probe->octaves;
    observer->probed_end = sl_max(observer->probed_end, at + 1);
    for (; octaves; octaves &= octaves - 1) {
        int octave = __builtin_ctz(octaves);
        struct sl_dependence_record *run = &probe->runs[octave];
        struct sl_dependence_record next = describe(&probe->nearest[octave], at);
        if (!run->count || run->reader + run->count != at || run->distance != next.distance ||
            run->read != next.read || run->write != next.write) {
            end_run(run);
            *run = next;
        }
        run->count++;
    }
    if (!slot->exit)
        check_state(probe->state, phase->loop->predicted_end, phase->loop->guessed_end, at);
}

/* The chunk is alone in the window, so the cursor still holds what the scout made of it. */
void sl_probe_end_chunk(struct sl_slot *slot) {
    if (!slot->exit && !slot->homeward && !sl_window.cursor_ended)
        check_state(sl_window.cursor, 0, phase->loop->predicted_end,
                    phase->observer->iterations + slot->done - 1);
}
