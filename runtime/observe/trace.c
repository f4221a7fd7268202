/* SPECLOOP_TRACE: records gather in memory, and become a text file when the process exits. */
#include "observe/observer.h"
#include "settings.h"
#include "site.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* The timeline may fill only part of the room, so that it never costs a prediction its records. */
enum { WORDS = 1 << 26, TIMELINE_WORDS = WORDS / 16 };

/* Each record is its kind plus one, then its fields. */
static AO_t *words;
static volatile AO_t used, timeline_used;

void sl_trace_prepare(void) {
    if (sl_settings.trace && !words && (words = sl_map(WORDS * sizeof *words)))
        sl_advise_huge(words, WORDS * sizeof *words);
}

void sl_trace_add(enum sl_kind kind, const void *record) {
    if (!words)
        return;
    size_t size = sl_layout_of(kind).size, length = 1 + size / sizeof *words;
    if (kind >= SL_SPAN && (AO_load(&timeline_used) > TIMELINE_WORDS ||
                            AO_fetch_and_add(&timeline_used, length) > TIMELINE_WORDS))
        return;
    AO_t at = AO_fetch_and_add(&used, length);
    if (at + length > WORDS)
        return;
    memcpy(&words[at + 1], record, size);
    /* Release: partner of the acquire in write_records, as another thread may exit meanwhile. */
    AO_store_release(&words[at], kind + 1);
}

void sl_trace_forget(void) {
    words = NULL; /* a record that is not yet written must read as zeros */
    used = timeline_used = 0;
}

struct output {
    FILE *file;
    uint64_t checksum;
};

static __attribute__((format(printf, 2, 3))) void write_line(struct output *out, const char *format,
                                                             ...) {
    char line[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *end = line; (end = strpbrk(end, "\r\n"));)
        *end = '?';
    out->checksum = sl_checksum(sl_checksum(out->checksum, line), "\n");
    (void)fprintf(out->file, "%s\n", line);
}

static void write_head(struct output *out) {
    static const char *const settings[] = {SL_TRACE_SETTINGS};
    write_line(out, "%s %d", SL_TRACE_MAGIC, SL_TRACE_VERSION);
    for (size_t i = 0; i < SL_COUNT(settings); i++)
        if (getenv(settings[i]))
            write_line(out, "setting %s %s", settings[i], getenv(settings[i]));
    for (const struct sl_site *site = sl_site_first(); site; site = sl_site_next(site)) {
        const struct sl_observer *loop = site->observer;
        if (site->entries && loop && loop->id)
            write_line(out, "loop %" PRIu64 " %u %" PRIu32 " %" PRIu64 " %s %.255s:%u", loop->id,
                       site->threads, site->flags, loop->chunk_clause,
                       loop->schedule_clause ? loop->schedule_clause->name : "-",
                       sl_site_base_name(site), site->line);
    }
    if (timeline_used > TIMELINE_WORDS || used > WORDS)
        write_line(out, "truncated %s", used > WORDS ? "all" : "timeline");
}

static void write_records(struct output *out) {
    for (size_t at = 0, end = sl_min(AO_load(&used), WORDS);
         at < end && AO_load_acquire(&words[at]);) {
        struct sl_layout layout = sl_layout_of((enum sl_kind)(words[at++] - 1));
        char fields[sizeof(union sl_record) * 3];
        for (size_t i = 0, length = 0; i < layout.size / sizeof *words; i++)
            length +=
                (size_t)snprintf(fields + length, sizeof fields - length, " %zu", words[at++]);
        write_line(out, "%s%s", layout.name, fields);
    }
}

/* A parent and its child, or the ranks of a job, may exit together; the last one's file stands. */
FILE *sl_trace_open(const char *path) {
    FILE *file = fopen(path, "ae");
    struct stat status;
    if (!file || fstat(fileno(file), &status) || !S_ISREG(status.st_mode))
        return file;
    while (flock(fileno(file), LOCK_EX) && errno == EINTR)
        continue;
    if (!ftruncate(fileno(file), 0))
        return file;
    (void)fclose(file);
    return NULL;
}

void sl_trace_write(const char *path) {
    struct output out = {sl_trace_open(path), SL_CHECKSUM_START};
    if (out.file) {
        write_head(&out);
        write_records(&out);
        write_line(&out, "end %" PRIu64, out.checksum);
    }
    if (!out.file || ferror(out.file) | fclose(out.file))
        (void)fprintf(stderr, "specloop: SPECLOOP_TRACE: cannot write %s: %s\n", path,
                      strerror(errno));
}
