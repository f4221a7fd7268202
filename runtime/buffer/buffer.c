#include "buffer/buffer.h"

#include <string.h>

enum { LINE_ROOM = sizeof(struct sl_line) + 4 * sizeof(struct sl_piece) };

static void *carve(char **cursor, size_t size) {
    void *part = *cursor;
    *cursor += (size + SPECLOOP_LINE - 1) & -(size_t)SPECLOOP_LINE;
    return part;
}

static void lay_out(struct sl_buffer *buffer, char *cursor) {
    buffer->lines = carve(&cursor, SL_MAX_LINES * LINE_ROOM);
    buffer->dirty = carve(&cursor, SL_MAX_LINES * sizeof *buffer->dirty);
    buffer->updates = carve(&cursor, SL_MAX_UPDATES * sizeof *buffer->updates);
    buffer->snapshots = carve(&cursor, SL_MAX_SNAPSHOTS * sizeof *buffer->snapshots);
    buffer->snapshot_memory = carve(&cursor, SL_SNAPSHOT_BYTES);
    buffer->log = carve(&cursor, SL_LOG_BYTES);
    buffer->output = carve(&cursor, SL_OUTPUT_BYTES);
    buffer->allocated = carve(&cursor, SL_MAX_BLOCKS * sizeof(void *));
    buffer->freed = carve(&cursor, SL_MAX_BLOCKS * sizeof(void *));
    buffer->measured = carve(&cursor, SL_MAX_BLOCKS * sizeof *buffer->measured);
}

enum { ROOM = 44 << 20 }; /* for all that lay_out carves, and the buffer's owner */
_Static_assert(SL_MAX_LINES *(LINE_ROOM + 4) + SL_SNAPSHOT_BYTES + SL_LOG_BYTES +
                       SL_MAX_UPDATES * sizeof(struct sl_update) + 4 * SL_OUTPUT_BYTES <
                   ROOM,
               "the parts must fit");

/* The buffer's tables and first lines, and the first frames, lie in small pages. What follows each
 * begins a huge one. */
enum {
    SMALL_HEAD = 512 << 10,
    SKEW = SL_HUGE_PAGE - SMALL_HEAD,
    FIRST_FRAME = SPECLOOP_ARENA_OFFSET + SPECLOOP_ARENA_SIZE - SKEW + SL_SMALL_PAGES,
};
_Static_assert(SPECLOOP_ARENA_OFFSET % SL_HUGE_PAGE == 0, "the skew is all of the misalignment");
_Static_assert(SKEW - SPECLOOP_ARENA_GAP >= 0, "the skew is also the gap below the arena");

struct sl_buffer *sl_buffer_map(void) {
    char *memory = sl_map(SKEW - SPECLOOP_ARENA_OFFSET + ROOM);
    return memory ? (struct sl_buffer *)(memory + SKEW - SPECLOOP_ARENA_OFFSET) : NULL;
}

struct sl_range sl_buffer_memory(struct sl_buffer *buffer) {
    return (struct sl_range){(char *)buffer + SPECLOOP_ARENA_OFFSET, -SPECLOOP_ARENA_OFFSET + ROOM};
}

void sl_buffer_build(struct sl_buffer *buffer, size_t size) {
    char *cursor = (char *)buffer, *arena = cursor + SPECLOOP_ARENA_OFFSET;
    carve(&cursor, size);
    lay_out(buffer, cursor);
    sl_advise_huge_within(arena, (char *)buffer + FIRST_FRAME - SL_SMALL_PAGES);
    sl_advise_huge_within(buffer->lines, buffer->dirty);
    sl_advise_huge_within(buffer->snapshot_memory + SL_SMALL_PAGES, buffer->log);
    buffer->context.log_end = buffer->log + SL_LOG_BYTES;
    sl_buffer_clear(buffer);
}

enum sl_verdict sl_buffer_validate(struct sl_buffer *buffer, uint64_t *forwards) {
    if (!sl_updates_coherent(buffer) || !sl_snapshots_coherent(buffer))
        return SL_INCOHERENT;
    if (!sl_snapshots_current(buffer))
        return SL_STALE;
    bool current = buffer->complete ? sl_digest_validate(buffer) : sl_commit_validate(buffer);
    *forwards += buffer->forwarded_count;
    if (!current || !sl_heap_current(buffer))
        return SL_STALE;
    if (buffer->complete)
        sl_digest_probe(buffer);
    else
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

void sl_buffer_flush_lines(struct sl_buffer *buffer) {
    if (buffer->complete) {
        sl_digest_flush(buffer);
        sl_lines_retire(buffer);
    } else {
        sl_commit_flush(buffer);
        sl_lines_clear(buffer);
    }
}

void sl_buffer_flush_rest(struct sl_buffer *buffer, void *state) {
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
    buffer->context.frame = (char *)buffer + FIRST_FRAME;
}
