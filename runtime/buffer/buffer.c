#include "buffer/buffer.h"

#include <string.h>

static void *carve(char **cursor, size_t size) {
    void *part = *cursor;
    *cursor += (size + SPECLOOP_LINE - 1) & -(size_t)SPECLOOP_LINE;
    return part;
}

static void lay_out(struct sl_buffer *buffer, char *cursor) {
    buffer->lines = carve(&cursor, SL_MAX_LINES * sizeof *buffer->lines);
    buffer->dirty = carve(&cursor, SL_MAX_LINES * sizeof *buffer->dirty);
    buffer->updates = carve(&cursor, SL_MAX_UPDATES * sizeof *buffer->updates);
    buffer->snapshots = carve(&cursor, SL_MAX_SNAPSHOTS * sizeof *buffer->snapshots);
    buffer->snapshot_memory = carve(&cursor, SL_SNAPSHOT_BYTES);
    buffer->log = carve(&cursor, SL_LOG_BYTES);
    buffer->output = carve(&cursor, SL_OUTPUT_BYTES);
    buffer->allocated = carve(&cursor, SL_MAX_BLOCKS * sizeof(void *));
    buffer->freed = carve(&cursor, SL_MAX_BLOCKS * sizeof(void *));
    buffer->measured = carve(&cursor, SL_MAX_BLOCKS * sizeof *buffer->measured);
    buffer->end = cursor;
}

struct sl_buffer *sl_buffer_create(size_t size) {
    enum { ROOM = 32 << 20 }; /* for all that lay_out carves */
    _Static_assert(SL_MAX_LINES * (sizeof(struct sl_line) + 4) + SL_SNAPSHOT_BYTES + SL_LOG_BYTES +
                           SL_MAX_UPDATES * sizeof(struct sl_update) + 3 * SL_OUTPUT_BYTES <
                       ROOM,
                   "the parts must fit");
    char *memory = sl_map(-SPECLOOP_ARENA_OFFSET + size + ROOM);
    if (!memory)
        return NULL;
    char *cursor = memory - SPECLOOP_ARENA_OFFSET;

    struct sl_buffer *buffer = carve(&cursor, size);
    lay_out(buffer, cursor);
    buffer->context.log_end = buffer->log + SL_LOG_BYTES;
    sl_buffer_clear(buffer);
    return buffer;
}

void sl_buffer_warm(struct sl_buffer *buffer) {
    enum { USUAL_LINES = 512 };
    sl_populate(buffer, offsetof(struct sl_buffer, version));
    sl_populate(buffer->lines, USUAL_LINES * sizeof *buffer->lines);
}

enum sl_verdict sl_buffer_validate(struct sl_buffer *buffer, uint64_t *forwards) {
    if (!sl_updates_coherent(buffer) || !sl_snapshots_coherent(buffer))
        return SL_INCOHERENT;
    if (!sl_snapshots_current(buffer) || !sl_commit_validate(buffer, forwards) ||
        !sl_heap_current(buffer))
        return SL_STALE;
    sl_commit_probe_lines(buffer);
    sl_updates_probe(buffer);
    return SL_VALID;
}

void sl_buffer_replay(struct sl_buffer *buffer, void *state) {
    for (const char *record = buffer->log; record < buffer->context.log_next;) {
        specloop_replay *replay;
        memcpy((void *)&replay, record, sizeof replay);
        record = replay(state, record);
    }
    buffer->context.log_next = buffer->log;
}

void sl_buffer_flush(struct sl_buffer *buffer, void *state) {
    sl_commit_flush(buffer);
    if (buffer->complete)
        sl_lines_retire(buffer);
    else
        sl_lines_clear(buffer);
    sl_updates_apply(buffer);
    sl_buffer_replay(buffer, state);
    sl_heap_commit(buffer); /* last: the steps above may write to blocks that it frees */
    buffer->snapshot_count = 0;
    sl_shortcuts_tick();
}

void sl_buffer_clear(struct sl_buffer *buffer) {
    sl_lines_clear(buffer);
    sl_heap_undo(buffer);
    buffer->update_count = buffer->snapshot_count = 0;
    buffer->snapshot_bytes = buffer->output_bytes = 0;
    buffer->context.log_next = buffer->log;
    buffer->context.frame = (char *)buffer + SPECLOOP_ARENA_OFFSET + SPECLOOP_ARENA_SIZE;
}
