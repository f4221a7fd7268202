#include "report.h"

#include "os/placement.h"
#include "settings.h"
#include "site.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LINES_IN_TABLE = 3, SECOND = 1000 * SL_MILLISECOND };

static const char *fallback_of(const struct sl_site *site) {
    if (site->counts.parallel_iterations == site->counts.iterations)
        return NULL;
    if (site->lessons.governor.reason)
        return site->lessons.governor.reason;
    return site->counts.parallel_iterations < site->counts.iterations / 2
               ? "the loop is too short to repay starting the workers"
               : NULL;
}

/* File names need not be UTF-8, which JSON must be. Returns a valid sequence's length, or 0. */
static int sequence_length(const unsigned char *text) {
    int length = *text >= 0xf5 ? 0 : *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : *text >= 0xc2 ? 2 : 0;
    for (int i = 1; i < length; i++)
        if ((text[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

static void write_escaped(FILE *out, const char *string) {
    for (const unsigned char *text = (const unsigned char *)string; *text; text++) {
        int length = sequence_length(text);
        if (length)
            text += fwrite(text, 1, (size_t)length, out) ? length - 1 : 0;
        else if (*text < ' ' || *text > '~' || *text == '"' || *text == '\\')
            (void)fprintf(out, "\\u%04x", *text);
        else
            (void)fputc(*text, out);
    }
}

static void write_text(FILE *out, const char *key, const char *text) {
    (void)fprintf(out, ", \"%s\": %s", key, text ? "\"" : "null");
    if (!text)
        return;
    write_escaped(out, text);
    (void)fputc('"', out);
}

static void write_location(FILE *out, const char *key, const char *file, unsigned line) {
    (void)fprintf(out, "\"%s\": \"", key);
    write_escaped(out, file);
    (void)fprintf(out, ":%u\", ", line);
}

/* Printed from integers, so that no locale changes the decimal point. */
static void write_billionths(FILE *out, const char *before, const char *key, uint64_t value) {
    (void)fprintf(out, "%s\"%s\": %" PRIu64 ".%09" PRIu64, before, key, value / SECOND,
                  value % SECOND);
}

static void write_findings(FILE *out, const char *key, const struct sl_findings *findings) {
    (void)fprintf(out, ",\n   \"%s\": [", key);
    for (unsigned i = 0; i < findings->count; i++) {
        const struct sl_finding *finding = &findings->list[i];
        const struct sl_place *first = sl_place_of(finding->first);
        const struct sl_place *second = sl_place_of(finding->second);
        bool conflict = finding->second != SL_NO_PLACE;
        (void)fputs(i ? ",\n     {" : "{", out);
        write_location(out, conflict ? "write" : "location", first->file, first->line);
        if (conflict)
            write_location(out, "read", second->file, second->line);
        (void)fprintf(out, "\"count\": %" PRIu64, finding->count);
        if (!conflict)
            write_text(out, "callee", first->callee[0] ? first->callee : NULL);
        (void)fputc('}', out);
    }
    (void)fputc(']', out);
}

static void write_observations(FILE *out, const struct sl_site *site) {
    struct sl_part parts[SL_PARTS];
    sl_breakdown(&site->observer->times, site->nanoseconds, parts);
    for (int i = 0; i < SL_PARTS; i++)
        write_billionths(out, i ? ", " : ",\n   \"breakdown\": {", parts[i].key,
                         parts[i].nanoseconds);
    for (int i = 0; i < SL_PARTS; i++)
        (void)fprintf(out, "%s\"%s\": \"%s\"", i ? ", " : "},\n   \"methods\": {", parts[i].key,
                      parts[i].method);
    (void)fprintf(out, ", \"conflicts\": \"sampled\"},\n   \"probed_iterations\": %" PRIu64,
                  site->observer->probed_iterations);
    if (!(site->flags & SPECLOOP_PLACES))
        return;
    write_findings(out, "conflicts", &site->observer->conflicts);
    write_findings(out, "serializing_calls", &site->observer->calls);
}

static void write_placement(FILE *out) {
    static const char *const policies[] = {"close", "spread", "none", "list"};
    (void)fprintf(out, "\"placement\": {\"usable_cpus\": %u", sl_settings.usable_cpus);
    (void)fprintf(out, sl_settings.quota ? ", \"quota\": %u" : ", \"quota\": null",
                  sl_settings.quota);
    write_text(out, "bind", policies[sl_settings.bind]);
    write_text(out, "threads_unbound", sl_placement_unpinned());
    write_text(out, "memory_unbound", sl_placement_unbound());
    (void)fputc('}', out);
}

static void write_loop(FILE *out, const struct sl_site *site) {
    const struct sl_counts *counts = &site->counts;
    const struct {
        const char *key;
        uint64_t value;
    } figures[] = {
        {"threads", site->threads},
        {"entries", site->entries},
        {"iterations", counts->iterations},
        {"parallel_iterations", counts->parallel_iterations},
        {"speculative_iterations", counts->speculative_iterations},
        {"chunks", counts->chunks},
        {"violations", counts->violations},
        {"squashes", counts->squashes},
        {"forwards", counts->forwards},
        {"serializations", counts->serializations},
    };
    (void)fputs("\n  {", out);
    write_location(out, "location", sl_site_base_name(site), site->line);
    write_billionths(out, "", "seconds", site->nanoseconds);
    for (size_t i = 0; i < SL_COUNT(figures); i++)
        (void)fprintf(out, ", \"%s\": %" PRIu64, figures[i].key, figures[i].value);
    write_billionths(out, ", ", "violation_share",
                     sl_scale(counts->violations, SECOND, counts->chunks));
    write_billionths(out, ", ", "squash_share", sl_scale(counts->squashes, SECOND, counts->chunks));
    write_text(out, "fallback", fallback_of(site));
    if (site->observer)
        write_observations(out, site);
    (void)fputc('}', out);
}

static void write_json(const char *path) {
    FILE *out = sl_trace_open(path);
    if (out) {
        const char *separator = "";
        (void)fprintf(out, "{\"version\": %d, ", SL_REPORT_VERSION);
        write_placement(out);
        (void)fputs(", \"loops\": [", out);
        for (const struct sl_site *site = sl_site_first(); site; site = sl_site_next(site))
            if (site->entries) {
                (void)fputs(separator, out);
                write_loop(out, site);
                separator = ",";
            }
        (void)fputs("\n]}\n", out);
    }
    if (!out || ferror(out) | fclose(out))
        (void)fprintf(stderr, "specloop: SPECLOOP_REPORT: cannot write %s: %s\n", path,
                      strerror(errno));
}

static void tabulate_observations(const struct sl_site *site) {
    const struct sl_observer *observer = site->observer;
    struct sl_part parts[SL_PARTS];
    uint64_t total = 0;
    sl_breakdown(&observer->times, site->nanoseconds, parts);
    for (int i = 0; i < SL_PARTS; i++)
        total += parts[i].nanoseconds;
    (void)fputs("  threads' time (~ estimated):", stderr);
    for (int i = 0; i < SL_PARTS; i++) {
        uint64_t percent = (sl_scale(parts[i].nanoseconds, 200, total) + 1) / 2;
        if (percent)
            (void)fprintf(stderr, " %s %s%" PRIu64 "%%", parts[i].key,
                          !strcmp(parts[i].method, "estimated") ? "~" : "", percent);
    }
    (void)fputc('\n', stderr);
    for (unsigned i = 0; i < sl_min(observer->conflicts.count, LINES_IN_TABLE); i++) {
        const struct sl_finding *pair = &observer->conflicts.list[i];
        const struct sl_place *writer = sl_place_of(pair->first),
                              *reader = sl_place_of(pair->second);
        (void)fprintf(stderr, "  conflict: %s:%u writes what %s:%u reads (%" PRIu64 " sampled)\n",
                      writer->file, writer->line, reader->file, reader->line, pair->count);
    }
    for (unsigned i = 0; i < sl_min(observer->calls.count, LINES_IN_TABLE); i++) {
        const struct sl_place *call = sl_place_of(observer->calls.list[i].first);
        (void)fprintf(stderr, "  serialized %" PRIu64 " times at %s:%u %s\n",
                      observer->calls.list[i].count, call->file, call->line, call->callee);
    }
}

static void write_table(void) {
    (void)fprintf(stderr, "%-24s %7s %9s %12s %12s %10s %10s %10s %10s\n", "loop", "threads",
                  "seconds", "iterations", "parallel", "chunks", "violations", "squashes",
                  "forwards");
    for (const struct sl_site *site = sl_site_first(); site; site = sl_site_next(site)) {
        const struct sl_counts *counts = &site->counts;
        char location[256];
        if (!site->entries)
            continue;
        (void)snprintf(location, sizeof location, "%.240s:%u", sl_site_base_name(site), site->line);
        (void)fprintf(stderr,
                      "%-24s %7u %5" PRIu64 ".%03" PRIu64 " %12" PRIu64 " %12" PRIu64 " %10" PRIu64
                      " %10" PRIu64 " %10" PRIu64 " %10" PRIu64 "\n",
                      location, site->threads, site->nanoseconds / SECOND,
                      site->nanoseconds % SECOND / SL_MILLISECOND, counts->iterations,
                      counts->parallel_iterations, counts->chunks, counts->violations,
                      counts->squashes, counts->forwards);
        if (fallback_of(site))
            (void)fprintf(stderr, "  ran sequentially: %s\n", fallback_of(site));
        if (site->observer && counts->chunks)
            tabulate_observations(site);
    }
    if (sl_placement_unpinned())
        (void)fprintf(stderr, "threads ran unbound: %s\n", sl_placement_unpinned());
    if (sl_placement_unbound())
        (void)fprintf(stderr, "memory was left unbound: %s\n", sl_placement_unbound());
}

/* A process that has entered no loop leaves alone what another, such as its child, has written. */
static __attribute__((destructor)) void write_report(void) {
    if (!secure_getenv("SPECLOOP_REPORT") && !secure_getenv("SPECLOOP_TRACE") &&
        !sl_settings.report && !sl_settings.trace)
        return;
    sl_settings_read();
    bool entered = false;
    for (const struct sl_site *site = sl_site_first(); site; site = sl_site_next(site)) {
        entered |= site->entries != 0;
        if (site->observer) {
            sl_findings_sort(&site->observer->conflicts);
            sl_findings_sort(&site->observer->calls);
        }
    }
    if (sl_settings.trace && (entered || access(sl_settings.trace, F_OK)))
        sl_trace_write(sl_settings.trace);
    if (!sl_settings.report)
        return;
    if (!strcmp(sl_settings.report, "-")) {
        if (entered)
            write_table();
    } else if (entered || access(sl_settings.report, F_OK)) {
        write_json(sl_settings.report);
    }
}

/* Being called is enough: it makes a static link include this file, with its destructor. */
void sl_report_arrange(void) {}
