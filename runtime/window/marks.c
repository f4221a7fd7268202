/* Shared marks: for each line, the latest chunks that touched and wrote it. They tell a chunk when
 * to look into other slots, to forward a value or to squash a reader.
 *
 * Marks are hints (W2). Lines share them, they are never cleared, and no fence orders them against
 * the data: a dependence that slips through is caught by validation. What a look finds, though,
 * must be true, or loops without dependences would be squashed; hence the versions of B3. */
#include "os/placement.h"
#include "window/window.h"

enum {
    MARKS = 1 << 18,
    LEASE = 256, /* chunks that a much-read line is marked ahead, so that its mark stays put */
};

struct mark {
    volatile unsigned reader, writer;
};

static struct mark *marks;

bool sl_marks_create(void) {
    if (!marks && (marks = sl_map(MARKS * sizeof *marks)))
        sl_advise_huge(marks, MARKS * sizeof *marks); /* or a trial would mostly time page faults */
    return marks != NULL;
}

struct sl_range sl_marks_memory(void) {
    return (struct sl_range){marks, MARKS * sizeof *marks};
}

void sl_marks_interleave(void) {
    static bool done;
    if (!done)
        sl_placement_interleave(marks, MARKS * sizeof *marks);
    done = true;
}

static struct mark *mark_of(uintptr_t line) {
    return &marks[line / SPECLOOP_LINE % MARKS];
}

/* Whether a stamp is `number` or shortly after it; stamps wrap. */
static bool since(unsigned stamp, AO_t number) {
    return stamp - (unsigned)number < SL_MAX_WINDOW + LEASE;
}

struct look {
    AO_t version;
    uint64_t exposed, written;
    unsigned char data[SPECLOOP_LINE];
};

/* Copies what chunk `number` has of a line: as it is now for a forward, else as it was read. Races
 * with the chunk's runner; the version tells whether the masks belonged to this line. */
static SL_RACY bool look_into(const struct sl_slot *slot, AO_t number, uintptr_t line, bool forward,
                              struct look *look) {
    look->version = AO_load_acquire(&slot->buffer.version);
    const struct sl_line *record = sl_lines_find(&slot->buffer, line);
    if (!record || AO_load(&slot->number) != number)
        return false;
    const struct specloop_entry *entry = sl_lines_entry(&slot->buffer, record);
    AO_nop_read(); /* partner of the write barriers in lines.c */
    look->exposed = entry ? entry->exposed : record->exposed;
    look->written = ~(entry ? entry->unwritten : record->unwritten);
    sl_copy_bytes(look->data, forward ? record->copy : record->seen, SL_ALL_BYTES);
    AO_nop_read(); /* partner of the write barrier in begin_change */
    return look->version % 2 == 0 && AO_load(&slot->buffer.version) == look->version;
}

/* Brings the bytes that the chunk has not touched up to date, from the nearest writer of each. */
static void forward(struct sl_slot *slot, struct sl_line *record, AO_t oldest) {
    uint64_t wanted = record->unwritten & ~record->exposed;
    record->forwarded &= ~wanted;
    for (AO_t number = slot->number; wanted && number-- > oldest;) {
        struct look look;
        if (!look_into(sl_window_slot(number), number, record->address, true, &look) ||
            !(look.written & wanted))
            continue;
        sl_copy_bytes(record->copy, look.data, look.written & wanted);
        record->forwarded |= look.written & wanted;
        AO_store(&slot->producers, AO_load(&slot->producers) | (AO_t)1 << number % 64);
        wanted &= ~look.written;
    }
    /* Memory last: a predecessor empties its buffer only after flushing it. */
    sl_copy_bytes(record->copy, (const unsigned char *)record->address, wanted);
    sl_copy_bytes(record->seen, record->copy, record->unwritten & ~record->exposed);
}

bool sl_marks_read(struct sl_buffer *buffer, struct sl_line *record) {
    struct sl_slot *slot = sl_slot_of(&buffer->context);
    struct mark *mark = mark_of(record->address);
    AO_t number = slot->number, oldest = AO_load(&sl_window.oldest);
    unsigned reader = AO_int_load(&mark->reader);
    if (!since(reader, number))
        AO_int_store(&mark->reader, (unsigned)number + (since(reader, oldest) ? LEASE : 0));
    sl_noise();
    if (!record->contended && !since(AO_int_load(&mark->writer), oldest))
        return false;
    forward(slot, record, sl_settings.forward ? oldest : number);
    return true;
}

bool sl_marks_write(struct sl_buffer *buffer, uintptr_t line, uint64_t bytes,
                    const unsigned char *copy) {
    struct mark *mark = mark_of(line);
    AO_t number = sl_slot_of(&buffer->context)->number;
    if (!since(AO_int_load(&mark->writer), number))
        AO_int_store(&mark->writer, (unsigned)number);
    if (!since(AO_int_load(&mark->reader), number + 1))
        return false;
    sl_noise();
    bool shared = false;
    for (AO_t next = AO_load_acquire(&sl_window.next); bytes && ++number < next;) {
        struct sl_slot *successor = sl_window_slot(number);
        struct look look;
        if (!look_into(successor, number, line, false, &look))
            continue;
        shared = true;
        if (look.exposed & bytes & sl_differing_bytes(look.data, copy)) {
            sl_chunk_need_stack(buffer);
            sl_window_squash(successor, number, look.version);
        }
        bytes &= ~look.written; /* later chunks depend on this one's value instead */
    }
    return shared;
}
