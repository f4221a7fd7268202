/* Contiguous copies of ranges that inner loops read, so that those loops need no checks and still
 * vectorise. One copy serves the whole chunk. It does not show the chunk's own writes, so it
 * is not handed out after one; if the inner loop itself may write, the commit checks for them. */
#include "buffer/buffer.h"

#include <string.h>

/* Whether the loop reads any of these bytes of a line. */
static bool reads_any(const struct sl_snapshot *snapshot, uintptr_t line, uint64_t bytes) {
    bytes &= sl_bytes_within(line, snapshot->address, snapshot->address + snapshot->size);
    for (; bytes; bytes &= bytes - 1)
        if (snapshot->pattern >>
                (line + __builtin_ctzll(bytes) - snapshot->address) % snapshot->stride &
            1)
            return true;
    return false;
}

static bool written(const struct sl_buffer *buffer, const struct sl_snapshot *snapshot) {
    uintptr_t end = snapshot->address + snapshot->size;
    for (uintptr_t line = sl_line_of(snapshot->address); line < end; line += SPECLOOP_LINE)
        if (buffer->heads[specloop_entry_index(line)] &&
            reads_any(snapshot, line, sl_lines_written(buffer, line)))
            return true;
    return false;
}

/* As `written`, but quick when asked again: a write needs a record, and few lie in the range. */
static bool overwritten(const struct sl_buffer *buffer, struct sl_snapshot *snapshot) {
    uintptr_t first = sl_line_of(snapshot->address),
              span = snapshot->address + snapshot->size - first;
    for (; snapshot->lines_seen < buffer->line_count; snapshot->lines_seen++)
        if (buffer->lines[snapshot->lines_seen].address - first < span &&
            snapshot->inside_count++ < SL_WATCHED_LINES)
            snapshot->inside[snapshot->inside_count - 1] = snapshot->lines_seen;
    if (snapshot->inside_count > SL_WATCHED_LINES)
        return written(buffer, snapshot);
    for (uint32_t i = 0; i < snapshot->inside_count; i++) {
        uintptr_t line = buffer->lines[snapshot->inside[i]].address;
        if (reads_any(snapshot, line, sl_lines_written(buffer, line)))
            return true;
    }
    return false;
}

static bool changed(const struct sl_snapshot *snapshot) {
    if (!memcmp(snapshot->copy, (const void *)snapshot->address, snapshot->size))
        return false;
    uintptr_t end = snapshot->address + snapshot->size;
    for (uintptr_t line = sl_line_of(snapshot->address); line < end; line += SPECLOOP_LINE) {
        const unsigned char *copy = snapshot->copy + (intptr_t)(line - snapshot->address);
        if (reads_any(snapshot, line, sl_differing_bytes(copy, (const unsigned char *)line)))
            return true;
    }
    return false;
}

/* Races with the oldest chunk's stores, which B1 makes harmless. */
static SL_RACY void copy_range(unsigned char *to, const volatile unsigned char *from, size_t size) {
#ifdef SL_SANITIZED
    for (size_t i = 0; i < size; i++) /* sanitizers intercept memcpy */
        to[i] = from[i];
#else
    memcpy(to, (const void *)from, size);
#endif
}

static bool covers(const struct sl_snapshot *known, const struct sl_snapshot *wanted) {
    size_t offset = wanted->address - known->address;
    return offset < known->size && wanted->size <= known->size - offset &&
           known->flags == wanted->flags && known->stride == wanted->stride &&
           known->pattern == wanted->pattern && (!offset || offset % known->stride == 0);
}

const void *specloop_abi_snapshot(struct specloop_context *context,
                                  struct specloop_shortcut *shortcut, const void *address,
                                  size_t size, size_t stride, uint64_t bytes, uint32_t flags) {
    struct sl_buffer *buffer = sl_buffer_of(context);
    uintptr_t at = (uintptr_t)address;
    if (at + size < at || buffer->probed)
        return NULL;
    bool outside =
        at - context->extent_begin >= context->extent_size && context->extent_begin - at >= size;
    if (buffer->in_place || (outside && flags & SPECLOOP_ONLY_EXTENT_WRITTEN))
        return address;
    if (size > SL_SNAPSHOT_BYTES)
        return NULL;

    struct sl_snapshot wanted = {.address = at,
                                 .size = size,
                                 .stride = stride,
                                 .pattern = bytes,
                                 .shortcut = shortcut,
                                 .flags = flags};
    /* A range is remembered by its place in the code and its page. */
    uint16_t *index =
        &buffer->snapshot_index[(at / 4096 + (uintptr_t)shortcut / 16 * 61) % SL_MAX_SNAPSHOTS];
    struct sl_snapshot *known = &buffer->snapshots[*index];
    if (*index < buffer->snapshot_count && covers(known, &wanted))
        return overwritten(buffer, known) ? NULL : known->copy + (at - known->address);

    if (sl_lines_is_private(buffer, at) || sl_heap_fresh(buffer, at, at + size)) {
        bool inside = sl_lines_is_private(buffer, at) && sl_lines_is_private(buffer, at + size - 1);
        return inside ? address : NULL;
    }
    size_t offset = sl_line_of(buffer->snapshot_bytes + SPECLOOP_LINE - 1) + at % SPECLOOP_LINE;
    if (buffer->snapshot_count == SL_MAX_SNAPSHOTS || offset + size > SL_SNAPSHOT_BYTES ||
        at - buffer->stack < buffer->stack_size)
        return NULL;
    if (written(buffer, &wanted))
        return NULL;
    unsigned char *copy = buffer->snapshot_memory + offset;
    copy_range(copy, address, size);
    buffer->snapshot_bytes = offset + size;
    *index = (uint16_t)buffer->snapshot_count++;
    wanted.copy = copy;
    buffer->snapshots[*index] = wanted;
    return copy;
}

bool sl_snapshots_overlap(const struct sl_buffer *buffer, uintptr_t address, size_t size) {
    for (uint32_t i = 0; i < buffer->snapshot_count; i++) {
        const struct sl_snapshot *snapshot = &buffer->snapshots[i];
        if (address < snapshot->address + snapshot->size && snapshot->address < address + size &&
            reads_any(snapshot, sl_line_of(address),
                      sl_bytes_within(sl_line_of(address), address, address + size))) {
            sl_shortcut_failed(snapshot->shortcut);
            return true;
        }
    }
    return false;
}

bool sl_snapshots_coherent(struct sl_buffer *buffer) {
    for (uint32_t i = 0; i < buffer->snapshot_count; i++) {
        const struct sl_snapshot *snapshot = &buffer->snapshots[i];
        if (snapshot->flags & SPECLOOP_WRITES_MEANWHILE && written(buffer, snapshot)) {
            sl_shortcut_failed(snapshot->shortcut);
            return false;
        }
        sl_shortcut_worked(snapshot->shortcut);
    }
    return true;
}

bool sl_snapshots_current(const struct sl_buffer *buffer) {
    for (uint32_t i = 0; i < buffer->snapshot_count; i++)
        if (changed(&buffer->snapshots[i]))
            return false;
    return true;
}
