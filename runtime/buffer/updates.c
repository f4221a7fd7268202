/* Reductions in memory, such as `histogram[k]++`. The chunk does not read the old value: it lists
 * the update, and the commit applies the list in order. That is right as long as the chunk touches
 * those bytes in no other way, which the commit checks. */
#include "buffer/buffer.h"

static uint64_t bytes_of(uintptr_t address, size_t size) {
    return sl_bytes_within(sl_line_of(address), address, address + size);
}

/* The latest update of each 4-byte word, if it is still remembered. Entries are never cleared, so
 * one counts only if it names a present update of the same address. */
static uint32_t *recent(struct sl_buffer *buffer, uintptr_t address) {
    return &buffer->recent_updates[address / 4 % SL_RECENT_UPDATES];
}

static bool combine(struct sl_buffer *buffer, struct specloop_reduction *reduction, void *address,
                    uint64_t a) {
    uint32_t index = *recent(buffer, (uintptr_t)address);
    struct sl_update *last = &buffer->updates[index];
    if (index >= buffer->update_count || last->address != address ||
        last->reduction->apply != reduction->apply ||
        *recent(buffer, (uintptr_t)address + reduction->size - 1) != index)
        return false;
    reduction->apply(&last->a, a, 0);
    return true;
}

static void update_now(struct sl_buffer *buffer, struct specloop_reduction *reduction,
                       void *address, uint64_t a, uint64_t b) {
    uint64_t value = 0;
    sl_access_read(buffer, &value, address, reduction->size);
    uint64_t old = value;
    reduction->apply(&value, a, b);
    if (value != old) /* else the source may not store at all, and the memory be read-only */
        sl_access_write(buffer, address, &value, reduction->size);
}

void specloop_abi_reduce(struct specloop_context *context, struct specloop_reduction *reduction,
                         void *address, uint64_t a, uint64_t b) {
    struct sl_buffer *buffer = sl_buffer_of(context);
    uintptr_t at = (uintptr_t)address, line = sl_line_of(at);
    if (reduction->associative && combine(buffer, reduction, address, a))
        return;
    if (buffer->update_count == SL_MAX_UPDATES)
        sl_chunk_overflow(buffer);
    if (sl_buffer_is_plain(buffer)) {
        reduction->apply(address, a, b);
    } else if (buffer->probed && !AO_load(&reduction->shortcut.off) &&
               !(at & (reduction->size - 1))) {
        sl_probe_write(buffer, line, bytes_of(at, reduction->size)); /* and no read */
        reduction->apply(address, a, b);
    } else if (buffer->in_place || AO_load(&reduction->shortcut.off) ||
               at & (reduction->size - 1)) {
        update_now(buffer, reduction, address, a, b);
    } else if (sl_lines_touched(buffer, line) & bytes_of(at, reduction->size) ||
               sl_lines_is_private(buffer, at)) {
        sl_shortcut_failed(&reduction->shortcut);
        update_now(buffer, reduction, address, a, b);
    } else {
        *recent(buffer, at) = *recent(buffer, at + reduction->size - 1) = buffer->update_count;
        buffer->updates[buffer->update_count++] = (struct sl_update){reduction, address, a, b};
    }
}

bool sl_updates_coherent(struct sl_buffer *buffer) {
    for (uint32_t i = 0; i < buffer->update_count; i++) {
        struct specloop_reduction *reduction = buffer->updates[i].reduction;
        uintptr_t at = (uintptr_t)buffer->updates[i].address;
        if (sl_lines_touched(buffer, sl_line_of(at)) & bytes_of(at, reduction->size) ||
            sl_snapshots_overlap(buffer, at, reduction->size)) {
            sl_shortcut_failed(&reduction->shortcut);
            return false;
        }
    }
    return true;
}

void sl_updates_probe(struct sl_buffer *buffer) {
    for (uint32_t i = 0; i < buffer->update_count; i++)
        sl_commit_probe(buffer->updates[i].address);
}

void sl_updates_apply(struct sl_buffer *buffer) {
    for (uint32_t i = 0; i < buffer->update_count; i++) {
        const struct sl_update *update = &buffer->updates[i];
        update->reduction->apply(update->address, update->a, update->b);
    }
    if (buffer->update_count)
        sl_shortcut_worked(&buffer->updates[0].reduction->shortcut);
    buffer->update_count = 0;
}
