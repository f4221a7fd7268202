/* specloop timeline: the Chrome trace format, with a process for each loop and a thread for each
 * worker. Times are microseconds from the first event. */
#include "os/os.h"
#include "settings.h"
#include "tool/trace.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { IDS_A_LOOP = 1000 };
/* Nanoseconds after a slice. A viewer that rounds two that abut may find them overlapping. */
enum { GAP = 2 };

/* What became of an execution. */
struct fate {
    enum sl_mode mode;
    bool squashed;
};

/* An execution's spans precede its squash or commit, so fates are found backwards. Chunks that are
 * a whole window apart are never in flight together. */
static struct fate *find_fates(const struct trace *trace) {
    struct fate *fates = allocate(trace->events.count, sizeof *fates);
    struct fate latest[2 * SL_MAX_WINDOW] = {0};
    for (size_t i = trace->events.count; i--;) {
        const struct event *event = &trace->events.items[i];
        struct fate *fate = &latest[event->record.span.chunk % SL_COUNT(latest)];
        if (event->kind == SL_COMMIT)
            *fate = (struct fate){.mode = (enum sl_mode)event->record.commit.mode};
        if (event->kind == SL_SQUASH)
            *fate = (struct fate){.squashed = true};
        fates[i] = *fate;
    }
    return fates;
}

static uint64_t time_of(const struct event *event) {
    if (event->kind == SL_SPAN)
        return event->record.span.start;
    return event->kind == SL_SQUASH ? event->record.squash.time : event->record.commit.time;
}

static const char *name_of(const struct event *event, struct fate fate) {
    static const char *const modes[SL_MODES] = {NULL, "chunk, timed in place",
                                                "chunk, timed on a buffer",
                                                "chunk, timed with marks", "chunk, probed"};
    if (event->kind != SL_SPAN)
        return event->kind == SL_SQUASH ? "squash" : "commit";
    if (event->record.span.activity == SL_COMMITTING)
        return fate.squashed ? "failed validation" : "validate and write back";
    if (fate.squashed)
        return "chunk, squashed";
    if (fate.mode != SL_LIVE)
        return modes[fate.mode];
    return event->record.span.activity == SL_SPECULATING ? "chunk, speculative" : "chunk, in place";
}

static void open_event(yajl_gen json, const char *name, const char *phase, size_t loop,
                       uint64_t worker) {
    json_object(json, NULL);
    json_text(json, "name", name);
    json_text(json, "ph", phase);
    /* Viewers take these for a system's, in which no two processes share a thread's number. */
    long long process = ((long long)loop + 1) * IDS_A_LOOP;
    json_integer(json, "pid", process);
    json_integer(json, "tid", process + (long long)worker + 1);
}

static void write_label(yajl_gen json, const char *kind, size_t loop, uint64_t worker,
                        const char *label) {
    open_event(json, kind, "M", loop, worker);
    json_integer(json, "ts", 0);
    json_object(json, "args");
    json_text(json, "name", label);
    yajl_gen_map_close(json);
    yajl_gen_map_close(json);
}

static void write_event(yajl_gen json, const struct event *event, struct fate fate, uint64_t zero) {
    const struct sl_span_record *span = &event->record.span;
    /* An instant may be "i" too, but Chrome's own viewer knows only the capital. */
    open_event(json, name_of(event, fate), event->kind == SL_SPAN ? "X" : "I", event->loop,
               span->worker);
    json_text(json, "cat", event->kind == SL_SPAN ? "chunk" : sl_layout_of(event->kind).name);
    json_real(json, "ts", (double)(time_of(event) - zero) / SL_MICROSECOND, 3);
    if (event->kind == SL_SPAN)
        json_real(json, "dur",
                  (double)(sl_max(span->end - span->start, GAP) - GAP) / SL_MICROSECOND, 3);
    else
        json_text(json, "s", "t");
    json_object(json, "args");
    json_integer(json, "chunk", (long long)span->chunk);
    if (event->kind == SL_COMMIT) {
        json_integer(json, "first", (long long)event->record.commit.first);
        json_integer(json, "iterations", (long long)event->record.commit.iterations);
    }
    yajl_gen_map_close(json);
    yajl_gen_map_close(json);
}

static void write_timeline(const struct trace *trace, FILE *out) {
    struct fate *fates = find_fates(trace);
    uint64_t zero = UINT64_MAX;
    for (size_t i = 0; i < trace->events.count; i++)
        zero = sl_min(zero, time_of(&trace->events.items[i]));
    yajl_gen json = json_start(out);
    json_text(json, "displayTimeUnit", "ns");
    json_array(json, "traceEvents");
    for (size_t loop = 0; loop < trace->loops.count; loop++) {
        write_label(json, "process_name", loop, 0, trace->loops.items[loop].location);
        for (unsigned worker = 0; worker < trace->loops.items[loop].threads; worker++) {
            char label[32];
            (void)snprintf(label, sizeof label, "worker %u", worker);
            write_label(json, "thread_name", loop, worker, label);
        }
    }
    for (size_t i = 0; i < trace->events.count; i++)
        write_event(json, &trace->events.items[i], fates[i], zero);
    yajl_gen_array_close(json);
    json_finish(json, out);
    free(fates);
}

static bool same_file(const char *one, const char *other) {
    struct stat a, b;
    return !stat(one, &a) && !stat(other, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

void command_timeline(const struct arguments *arguments) {
    const char *path = arguments->output;
    bool to_file = path && strcmp(path, "-") != 0;
    if (to_file && same_file(arguments->input, path))
        fail(BAD_USAGE, "the timeline would overwrite its trace, %s", path);
    struct trace trace;
    trace_read(&trace, arguments->input, WITH_EVENTS);
    FILE *out = to_file ? fopen(path, "we") : stdout;
    if (!out)
        fail(BAD_INPUT, "cannot write %s: %s", path, strerror(errno));
    write_timeline(&trace, out);
    if (to_file)
        close_output(out, path);
    if (trace.timeline_truncated)
        (void)fprintf(stderr,
                      "specloop: the run was long, and the timeline shows only its start\n");
    trace_free(&trace);
}
