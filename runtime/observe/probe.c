/* Finds the true dependences of probed chunks. They run one after another, in place, and the table
 * takes none of their lines, so every access that the pass checks comes here.
 *
 * A shadow of each written line keeps the iteration that last changed each byte. As in validation,
 * only values count: a byte that an iteration leaves as it found it has not changed. That is
 * settled when the line is next used, which is also when it is known to be mapped. */
#include "observe/observe.h"

#include <string.h>

enum {
    MAX_SHADOWS = 1 << 19,
    HEAD_BITS = 19,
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
    unsigned char before[SPECLOOP_LINE];
    uint32_t changer[SPECLOOP_LINE];
    uint16_t place[SPECLOOP_LINE];
};

static struct probe {
    uint32_t heads[1 << HEAD_BITS];
    uint32_t shadow_count, iteration;
    uint64_t records, conflicts, started;
    uint32_t chunks, starts[SPECLOOP_MAX_THREADS + 1]; /* each recent chunk's first iteration */
    uint32_t octaves, nearest[SL_OCTAVES];             /* this iteration's dependences */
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
    for (uint32_t i = 0; i < probe->shadow_count; i++)
        *head_of(probe->shadows[i].line) = 0;
    probe->shadow_count = probe->chunks = probe->changed = 0;
}

bool sl_probe_start(void) {
    if (!probe && (probe = sl_map(sizeof *probe)))
        sl_advise_huge(probe, sizeof *probe);
    if (!probe)
        return false;
    sl_probe_forget_writes();
    probe->iteration = 0;
    probe->started = sl_now();
    probe->records = probe->conflicts = 0;
    return true;
}

bool sl_probe_full(void) {
    return probe->shadow_count == MAX_SHADOWS || probe->records >= MOST_RECORDS ||
           probe->iteration >= MOST_ITERATIONS ||
           (sl_now() - probe->started) / SL_MILLISECOND >= MOST_MILLISECONDS;
}

uint64_t sl_probe_conflicts(void) {
    return probe->conflicts;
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
    for (bytes &= shadow->unsettled; bytes; bytes &= bytes - 1)
        shadow->changer[__builtin_ctzll(bytes)] = shadow->writer;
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

void sl_probe_write(struct sl_buffer *buffer, uintptr_t line, uint64_t bytes) {
    struct shadow *shadow = find(line);
    if (!shadow && probe->shadow_count == MAX_SHADOWS)
        return;
    if (!shadow) {
        shadow = &probe->shadows[probe->shadow_count];
        *shadow = (struct shadow){.line = line, .next = *head_of(line)};
        *head_of(line) = ++probe->shadow_count;
    }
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

static void add_dependence(uint32_t distance) {
    unsigned octave = sl_octave_of(distance);
    if (!(probe->octaves >> octave & 1) || distance < probe->nearest[octave])
        probe->nearest[octave] = distance;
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
            add_dependence(probe->iteration - changer);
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
    slot->buffer.context.place = NULL;
    memcpy(probe->state, phase->state, phase->loop->guessed_end);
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

void sl_probe_after_iteration(struct sl_slot *slot) {
    if (slot->homeward || !slot->done) /* the phase is over, or a test ended the loop */
        return;
    uint64_t at = phase->observer->iterations + slot->done - 1;
    for (uint32_t rest = probe->octaves; rest; rest &= rest - 1) {
        int octave = __builtin_ctz(rest);
        struct sl_dependence_record *run = &probe->runs[octave];
        if (run->count && run->reader + run->count > at)
            continue;
        if (!run->count || run->reader + run->count != at ||
            run->distance != probe->nearest[octave]) {
            end_run(run);
            *run =
                (struct sl_dependence_record){phase->observer->id, at, probe->nearest[octave], 0};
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
