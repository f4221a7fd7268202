/* A chunk's private copies of lines, and the table that is their fast path. */
#include "buffer/buffer.h"

#include <string.h>

enum { PAGE = 4096 };

typedef unsigned char quarter __attribute__((vector_size(16), may_alias));

static struct specloop_entry *entry_for(struct sl_buffer *buffer, uintptr_t line) {
    return &buffer->context.table[specloop_entry_index(line)];
}

/* Racy when marks.c calls it on another thread's buffer, under B3. It follows a chain only to
 * earlier records, so the walk ends and stays in bounds whatever it reads. */
SL_RACY struct sl_line *sl_lines_find(const struct sl_buffer *buffer, uintptr_t line) {
    uint32_t link = buffer->heads[specloop_entry_index(line)];
    while (link) {
        struct sl_line *record = &buffer->lines[link - 1];
        if (record->address == line)
            return record;
        uint32_t next = *(volatile uint32_t *)&record->next;
        link = next < link ? next : 0;
    }
    return NULL;
}

/* Racy as sl_lines_find is. */
SL_RACY const struct specloop_entry *sl_lines_entry(const struct sl_buffer *buffer,
                                                    const struct sl_line *record) {
    const struct specloop_entry *entry =
        &buffer->context.table[specloop_entry_index(record->address)];
    return entry->tag + entry->delta == (uintptr_t)record ? entry : NULL;
}

uint64_t sl_lines_written(const struct sl_buffer *buffer, uintptr_t line) {
    const struct sl_line *record = sl_lines_find(buffer, line);
    if (!record)
        return 0;
    const struct specloop_entry *entry = sl_lines_entry(buffer, record);
    return ~(entry ? entry->unwritten : record->unwritten);
}

uint64_t sl_lines_touched(const struct sl_buffer *buffer, uintptr_t line) {
    const struct sl_line *record = sl_lines_find(buffer, line);
    if (!record)
        return 0;
    const struct specloop_entry *entry = sl_lines_entry(buffer, record);
    return entry ? entry->exposed | ~entry->unwritten : record->exposed | ~record->unwritten;
}

/* B3. The write barriers are partners of the read barriers in marks.c. A stack overflow may cut a
 * change short, and the next one then finds the version odd already. */
static void begin_change(struct sl_buffer *buffer) {
    AO_store(&buffer->version, buffer->version | 1);
    AO_nop_write();
}

static void end_change(struct sl_buffer *buffer) {
    AO_store_release(&buffer->version, buffer->version + 1);
}

static void evict(struct sl_buffer *buffer, struct specloop_entry *entry) {
    if (!entry->delta)
        return;
    struct sl_line *record = (struct sl_line *)(entry->tag + entry->delta);
    begin_change(buffer);
    record->exposed = entry->exposed;
    record->unwritten = entry->unwritten;
    entry->tag = 0;
    entry->delta = 0;
    end_change(buffer);
}

static inline void install(struct specloop_entry *entry, struct sl_line *record) {
    entry->exposed = record->exposed;
    entry->unwritten = record->unwritten;
    AO_nop_write(); /* a look from marks.c that sees the tag sees these masks */
    entry->tag = record->address;
    entry->delta = (intptr_t)((uintptr_t)record - record->address);
}

static void install_direct(struct sl_buffer *buffer, uintptr_t line, uint64_t unwritten) {
    struct specloop_entry *entry = entry_for(buffer, line);
    if (!entry->tag && buffer->direct_count < SL_TABLE_SIZE)
        buffer->direct[buffer->direct_count++] = (uint16_t)(entry - buffer->context.table);
    *entry = (struct specloop_entry){.tag = line, .unwritten = unwritten};
}

/* Races with the oldest chunk's stores, and covers the whole line: B1 makes both harmless. The line
 * is read once, so that the two copies agree. */
static inline SL_RACY void copy_line(struct sl_line *record, uintptr_t line) {

#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
        ((quarter *)record->copy)[i] = ((quarter *)record->seen)[i] =
            ((const volatile quarter *)line)[i];
}

static inline struct sl_line *add(struct sl_buffer *buffer, uintptr_t line) {
    uint32_t *head = &buffer->heads[specloop_entry_index(line)];
    struct sl_line *record = &buffer->lines[buffer->line_count];
    copy_line(record, line);
    record->address = line;
    record->exposed = record->forwarded = 0;
    record->unwritten = SL_ALL_BYTES;
    record->next = *head;
    record->contended = false;
    AO_nop_write(); /* a look from marks.c that finds the record finds it whole */
    *head = ++buffer->line_count;
    return record;
}

static inline bool in_arena(const struct sl_buffer *buffer, uintptr_t address) {
    return address - ((uintptr_t)buffer + SPECLOOP_ARENA_OFFSET) < SPECLOOP_ARENA_SIZE;
}

static inline bool on_stack(const struct sl_buffer *buffer, uintptr_t address) {
    return address - buffer->stack < buffer->stack_size;
}

bool sl_lines_is_private(const struct sl_buffer *buffer, uintptr_t address) {
    uintptr_t line = sl_line_of(address);
    const struct sl_fresh *fresh = sl_heap_fresh(buffer, line, line + SPECLOOP_LINE);
    return in_arena(buffer, line) ||
           (fresh && fresh->begin <= line && line + SPECLOOP_LINE <= fresh->end);
}

static bool is_probed(const struct sl_buffer *buffer, uintptr_t line) {
    return buffer->probed && !in_arena(buffer, line) && !on_stack(buffer, line);
}

/* Returns a line's record, holding its masks, or NULL if the line is used directly (B4). */
static struct sl_line *open_line(struct sl_buffer *buffer, uintptr_t line) {
    if (buffer->in_place)
        return NULL;
    evict(buffer, entry_for(buffer, line));
    struct sl_line *record = sl_lines_find(buffer, line);
    if (record || sl_lines_is_private(buffer, line))
        return record;
    if (buffer->line_count == SL_MAX_LINES) {
        sl_chunk_overflow(buffer);
        return NULL;
    }
    record = add(buffer, line);
    record->contended = buffer->marking && sl_marks_read(buffer, record);
    return record;
}

const unsigned char *sl_lines_read(struct sl_buffer *buffer, uintptr_t line, uint64_t bytes) {
    struct specloop_entry *entry = entry_for(buffer, line);
    if (entry->tag == line) {
        entry->exposed |= bytes & entry->unwritten;
        return (const unsigned char *)(line + entry->delta);
    }
    /* Arguments in memory. They get no entry, which would let a wild store through. */
    if (!buffer->in_place && on_stack(buffer, line))
        return (const unsigned char *)line;
    uint32_t known_lines = buffer->line_count;
    struct sl_line *record = open_line(buffer, line);
    if (!record) {
        if (is_probed(buffer, line))
            sl_probe_read(buffer, line, bytes);
        else
            install_direct(buffer, line, buffer->in_place ? SL_ALL_BYTES : 0);
        return (const unsigned char *)line;
    }
    uint64_t unseen = bytes & record->unwritten & ~record->exposed;
    if (record->contended && unseen && known_lines == buffer->line_count)
        sl_marks_read(buffer, record);
    record->exposed |= unseen;
    if (!record->contended)
        install(entry, record);
    return record->copy;
}

/* Reading a new page maps the zero page, and the flush would then take a second fault while all
 * other chunks wait. A write that changes nothing takes just one, now. It is atomic, so it
 * loses no store that it races with. The builtin, unlike a function, inherits SL_RACY. */
static inline SL_RACY void fault_in(uintptr_t line) {
    if (line % PAGE == 0)
        __atomic_fetch_add((volatile AO_t *)line, 0, __ATOMIC_RELAXED);
}

unsigned char *sl_lines_write(struct sl_buffer *buffer, uintptr_t line, uint64_t bytes) {
    struct specloop_entry *entry = entry_for(buffer, line);
    if (entry->tag == line) {
        entry->unwritten &= ~bytes;
        return (unsigned char *)(line + entry->delta);
    }
    /* Locals whose address is taken live in the arena, so this would hit a return address. */
    if (!buffer->in_place && on_stack(buffer, line))
        sl_chunk_fail(buffer);
    if (!buffer->in_place)
        fault_in(line);
    struct sl_line *record = open_line(buffer, line);
    if (!record) {
        if (is_probed(buffer, line))
            sl_probe_write(buffer, line, bytes);
        else
            install_direct(buffer, line, 0);
        return (unsigned char *)line;
    }
    record->unwritten &= ~bytes;
    if (!record->contended)
        install(entry, record);
    return record->copy;
}

void sl_lines_wrote(struct sl_buffer *buffer, uintptr_t line, uint64_t bytes,
                    const unsigned char *copy) {
    if (!buffer->marking || buffer->probed || in_arena(buffer, line) ||
        !sl_marks_write(buffer, line, bytes, copy))
        return;
    /* A successor reads this line: keep further writes to it off the fast path. */
    struct specloop_entry *entry = entry_for(buffer, line);
    evict(buffer, entry);
    entry->tag = 0;
    if (copy != (const unsigned char *)line)
        ((struct sl_line *)copy)->contended = true;
}

/* The commonest slow path by far: a first touch within one line, with its table entry free. */
static inline struct sl_line *touch_plainly(struct sl_buffer *buffer, uintptr_t address,
                                            uint64_t bytes) {
    uintptr_t line = sl_line_of(address);
    if (SL_LIKELY(buffer->line_count < buffer->plain_limit &&
                  address - line <= (unsigned)__builtin_clzll(bytes) &&
                  !buffer->heads[specloop_entry_index(line)] && !in_arena(buffer, line) &&
                  !on_stack(buffer, line)))
        return add(buffer, line);
    return NULL;
}

/* Covers the whole line, which in place is the program's own. */
static inline SL_RACY void copy_whole(char *to, const unsigned char *from) {
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
        ((quarter *)to)[i] = ((const quarter *)from)[i];
}

static inline void gather(struct sl_buffer *buffer, size_t at, uintptr_t line, uint64_t bytes) {
    struct specloop_entry *entry = entry_for(buffer, line);
    if (SL_LIKELY(entry->tag == line)) {
        entry->exposed |= bytes & entry->unwritten;
        copy_whole(buffer->gathered + at, (const unsigned char *)(line + entry->delta));
    } else {
        copy_whole(buffer->gathered + at, sl_lines_read(buffer, line, bytes));
    }
}

static SL_NOINLINE const void *load_generally(struct sl_buffer *buffer, uintptr_t address,
                                              uint64_t bytes) {
    uintptr_t line = sl_line_of(address), offset = address - line;
    if (offset <= (unsigned)__builtin_clzll(bytes))
        return sl_lines_read(buffer, line, bytes << offset) + offset;
    if (bytes << offset)
        gather(buffer, 0, line, bytes << offset);
    gather(buffer, SPECLOOP_LINE, line + SPECLOOP_LINE, bytes >> (SPECLOOP_LINE - offset));
    return buffer->gathered + offset;
}

const void *specloop_abi_load(struct specloop_context *context, const void *address,
                              uint64_t bytes) {
    struct sl_buffer *buffer = sl_buffer_of(context);
    struct sl_line *record = touch_plainly(buffer, (uintptr_t)address, bytes);
    if (!record)
        return load_generally(buffer, (uintptr_t)address, bytes);
    uintptr_t offset = (uintptr_t)address % SPECLOOP_LINE;
    record->exposed = bytes << offset;
    install(entry_for(buffer, record->address), record);
    return record->copy + offset;
}

static void store_staged(struct sl_buffer *buffer, uintptr_t line, uint64_t bytes,
                         const unsigned char *staged) {
    unsigned char *copy = sl_lines_write(buffer, line, bytes);
    sl_copy_bytes(copy, staged, bytes);
    sl_lines_wrote(buffer, line, bytes, copy);
}

void specloop_abi_store(struct specloop_context *context, void *address, uint64_t bytes) {
    struct sl_buffer *buffer = sl_buffer_of(context);
    const unsigned char *staged = (const unsigned char *)context->staged;
    uintptr_t line = sl_line_of((uintptr_t)address), offset = (uintptr_t)address - line;
    struct sl_line *record = line % PAGE ? touch_plainly(buffer, (uintptr_t)address, bytes) : NULL;
    if (record) {
        record->unwritten = ~(bytes << offset);
        install(entry_for(buffer, line), record);
        sl_copy_bytes(record->copy, staged, bytes << offset);
        return;
    }
    if (bytes << offset)
        store_staged(buffer, line, bytes << offset, staged);
    if (offset > (unsigned)__builtin_clzll(bytes))
        store_staged(buffer, line + SPECLOOP_LINE, bytes >> (SPECLOOP_LINE - offset),
                     staged + SPECLOOP_LINE);
}

static void refresh(struct sl_buffer *buffer, uintptr_t line, uintptr_t begin, uintptr_t end) {
    struct sl_line *record = sl_lines_find(buffer, line);
    if (!record)
        return;
    /* Only a doomed chunk has touched bytes that were free; they must still condemn it. */
    uint64_t bytes = sl_bytes_within(line, begin, end) & ~sl_lines_touched(buffer, line);
    sl_copy_bytes(record->copy, (const unsigned char *)line, bytes);
    sl_copy_bytes(record->seen, record->copy, bytes);
}

/* Only the lines at its ends can have been copied for the sake of other objects. */
void sl_lines_refresh(struct sl_buffer *buffer, uintptr_t begin, size_t size) {
    if (!size)
        return;
    uintptr_t first = sl_line_of(begin), last = sl_line_of(begin + size - 1);
    refresh(buffer, first, begin, begin + size);
    if (last != first)
        refresh(buffer, last, begin, begin + size);
}

void sl_lines_retire(struct sl_buffer *buffer) {
    begin_change(buffer);
}

void sl_lines_clear(struct sl_buffer *buffer) {
    struct specloop_entry *table = buffer->context.table;
    begin_change(buffer);
    for (uint32_t i = 0; i < buffer->line_count; i++) {
        size_t index = specloop_entry_index(buffer->lines[i].address);
        buffer->heads[index] = 0;
        table[index].tag = 0;
        table[index].delta = 0;
    }
    bool overflowed = buffer->direct_count == SL_TABLE_SIZE;
    for (uint32_t i = 0; i < buffer->direct_count; i++)
        table[overflowed ? i : buffer->direct[i]].tag = 0;
    buffer->line_count = buffer->direct_count = 0;
    buffer->complete = false;
    end_change(buffer);
}
