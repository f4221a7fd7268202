#include "tool/trace.h"

#include "os/os.h"
#include "specloop_abi.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* No sum of a few fields below this overflows. */
#define LARGEST ((uint64_t)1 << 61)

struct reader {
    struct trace *trace;
    const char *path;
    enum trace_parts parts;
    size_t line;
    char *rest; /* of the line; NULL after its last word */
};

static void expect(const struct reader *reader, bool condition, const char *complaint) {
    if (!condition)
        fail(BAD_INPUT, "%s is damaged: line %zu: %s", reader->path, reader->line, complaint);
}

static char *word(struct reader *reader) {
    expect(reader, reader->rest != NULL, "a field is missing");
    return strsep(&reader->rest, " ");
}

static uint64_t number(struct reader *reader) {
    char *text = word(reader), *end;
    errno = 0;
    uint64_t value = strtoull(text, &end, 10);
    expect(reader, *text >= '0' && *text <= '9' && !*end && !errno, "expected a number");
    return value;
}

static char *copy(const char *text) {
    return memcpy(allocate(strlen(text) + 1, 1), text, strlen(text) + 1);
}

static void read_version(struct reader *reader) {
    if (*reader->rest == '{')
        fail(BAD_INPUT, "%s is JSON, perhaps a report; SPECLOOP_TRACE names a trace", reader->path);
    if (strcmp(word(reader), SL_TRACE_MAGIC) != 0)
        fail(BAD_INPUT, "%s is damaged, or no trace: it does not start with '%s'", reader->path,
             SL_TRACE_MAGIC);
    uint64_t version = number(reader);
    if (version != SL_TRACE_VERSION)
        fail(BAD_INPUT, "%s is a trace of version %" PRIu64 "; this program reads version %d",
             reader->path, version, SL_TRACE_VERSION);
}

static void read_setting(struct reader *reader) {
    static const char *const known[] = {SL_TRACE_SETTINGS};
    char *name = word(reader);
    expect(reader, reader->rest != NULL, "a field is missing");
    for (size_t i = 0; i < SL_COUNT(known); i++)
        if (!strcmp(name, known[i])) {
            reader->rest[-1] = '=';
            APPEND(reader->trace->settings, copy(name));
            return;
        }
}

static void read_loop(struct reader *reader) {
    struct traced_loop loop = {.id = number(reader)};
    loop.threads = number(reader);
    loop.flags = number(reader);
    loop.chunk_clause = number(reader);
    const char *schedule = word(reader);
    expect(reader, reader->rest != NULL, "a field is missing");
    expect(reader, loop.threads - 1 < SPECLOOP_MAX_THREADS && loop.chunk_clause < LARGEST,
           "a field is out of range");
    for (size_t i = 0; i < reader->trace->loops.count; i++)
        expect(reader, reader->trace->loops.items[i].id != loop.id, "a loop is declared twice");
    loop.schedule_clause = copy(schedule);
    loop.location = copy(reader->rest);
    APPEND(reader->trace->loops, loop);
}

static void add_dependence(struct reader *reader, struct traced_loop *loop,
                           struct sl_dependence_record run) {
    expect(reader,
           run.distance - 1 < UINT32_MAX && run.count && run.read <= SL_WHOLE_ITERATION &&
               run.write <= SL_WHOLE_ITERATION,
           "a field is out of range");
    unsigned octave = sl_octave_of((uint32_t)run.distance);
    size_t count = loop->dependences[octave].count;
    const struct sl_dependence_record *last =
        count ? &loop->dependences[octave].items[count - 1] : NULL;
    expect(reader, !last || last->reader + last->count <= run.reader, "a record is out of order");
    APPEND(loop->dependences[octave], run);
}

static void add_record(struct reader *reader, size_t index, enum sl_kind kind,
                       const union sl_record *record) {
    struct trace *trace = reader->trace;
    struct traced_loop *loop = &trace->loops.items[index];
    switch (kind) {
    case SL_ENTRY:
        APPEND(loop->entries, (struct entry){loop->iterations, record->entry.bound});
        break;
    case SL_PHASE:
        if (trace->first_threads) {
            APPEND(loop->phases, record->phase);
        } else {
            trace->first_phase = record->phase;
            trace->first_threads = loop->threads;
        }
        break;
    case SL_CHUNK:
        loop->iterations += record->chunk.iterations;
        expect(reader, record->chunk.mode < SL_MODES && loop->iterations < LARGEST,
               "a field is out of range");
        expect(reader, loop->entries.count, "a record is out of order");
        if (record->chunk.iterations)
            APPEND(loop->chunks, record->chunk);
        break;
    case SL_DEPENDENCE:
        add_dependence(reader, loop, record->dependence);
        break;
    case SL_CHANGE:
        expect(reader,
               !loop->changes.count || loop->changes.items[loop->changes.count - 1].iteration <=
                                           record->change.iteration,
               "a record is out of order");
        APPEND(loop->changes, record->change);
        break;
    default:
        expect(reader,
               record->span.worker < SPECLOOP_MAX_THREADS &&
                   (kind != SL_COMMIT || record->commit.mode < SL_MODES) &&
                   (kind != SL_SPAN || (record->span.activity <= SL_COMMITTING &&
                                        record->span.start <= record->span.end)),
               "a field is out of range");
        if (reader->parts == WITH_EVENTS)
            APPEND(trace->events, (struct event){kind, index, *record});
    }
}

/* Later releases may add kinds of record, and fields at the end of one. */
static void read_record(struct reader *reader, const char *name) {
    enum sl_kind kind = SL_ENTRY;
    while (kind < SL_KINDS && strcmp(name, sl_layout_of(kind).name) != 0)
        kind++;
    if (kind == SL_KINDS)
        return;
    union sl_record record = {0};
    for (size_t i = 0; i < sl_layout_of(kind).size / sizeof(uint64_t); i++) {
        record.fields[i] = number(reader);
        expect(reader, record.fields[i] < LARGEST || kind == SL_ENTRY, "a field is out of range");
    }
    /* A child that is forked inside a loop finishes a chunk of a loop that it never entered. */
    for (size_t index = 0; index < reader->trace->loops.count; index++)
        if (reader->trace->loops.items[index].id == record.entry.loop)
            add_record(reader, index, kind, &record);
}

/* Returns whether it was the last. */
static bool read_line(struct reader *reader, uint64_t checksum) {
    const char *name = word(reader);
    if (!strcmp(name, "end"))
        expect(reader, number(reader) == checksum, "the checksum does not match the contents");
    else if (!strcmp(name, "setting"))
        read_setting(reader);
    else if (!strcmp(name, "loop"))
        read_loop(reader);
    else if (!strcmp(name, "truncated")) {
        reader->trace->timeline_truncated = true;
        reader->trace->truncated = strcmp(word(reader), "timeline") != 0;
    } else
        read_record(reader, name);
    return !strcmp(name, "end");
}

void trace_read(struct trace *trace, const char *path, enum trace_parts parts) {
    struct reader reader = {.trace = trace, .path = path, .parts = parts};
    FILE *file = open_input(path);
    char line[1024];
    bool ended = false;
    *trace = (struct trace){0};
    for (uint64_t checksum = SL_CHECKSUM_START; fgets(line, sizeof line, file);) {
        uint64_t before = checksum;
        size_t length = strcspn(line, "\n");
        bool whole = line[length] == '\n';
        /* A trace that has passed through Windows, or an editor, is still the same trace. */
        line[length - (length && line[length - 1] == '\r')] = '\0';
        reader.rest = reader.line ? line : start_of_text(line, path);
        checksum = sl_checksum(sl_checksum(checksum, reader.rest), "\n");
        if (!reader.line++)
            read_version(&reader);
        expect(&reader, whole, feof(file) ? "the file is cut short" : "this is not a line of text");
        expect(&reader, !ended, "something follows the end");
        ended = reader.line > 1 && read_line(&reader, before);
    }
    if (ferror(file))
        fail(BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
    if (!reader.line)
        fail(BAD_INPUT, "%s is empty: a trace is written when its program exits normally", path);
    expect(&reader, ended, "the file is cut short");
    (void)fclose(file);
}

void trace_free(struct trace *trace) {
    for (size_t i = 0; i < trace->loops.count; i++) {
        struct traced_loop *loop = &trace->loops.items[i];
        free(loop->schedule_clause);
        free(loop->location);
        free(loop->entries.items);
        free(loop->phases.items);
        free(loop->chunks.items);
        free(loop->changes.items);
        for (int octave = 0; octave < SL_OCTAVES; octave++)
            free(loop->dependences[octave].items);
    }
    for (size_t i = 0; i < trace->settings.count; i++)
        free(trace->settings.items[i]);
    free((void *)trace->settings.items);
    free(trace->loops.items);
    free(trace->events.items);
}
