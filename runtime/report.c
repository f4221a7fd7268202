#include "report.h"

#include "settings.h"
#include "site.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FORMAT_VERSION = 1, SECOND = 1000 * SL_MILLISECOND };

static const char *base_name(const struct sl_site *site) {
    const char *slash = strrchr(site->file, '/');
    return slash ? slash + 1 : site->file;
}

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
    (void)fputs("\n  {\"location\": \"", out);
    write_escaped(out, base_name(site));
    /* Printed from integers, so that no locale changes the decimal point. */
    (void)fprintf(out, ":%u\", \"seconds\": %" PRIu64 ".%09" PRIu64, site->line,
                  site->nanoseconds / SECOND, site->nanoseconds % SECOND);
    for (size_t i = 0; i < SL_COUNT(figures); i++)
        (void)fprintf(out, ", \"%s\": %" PRIu64, figures[i].key, figures[i].value);
    const char *fallback = fallback_of(site);
    (void)fprintf(out, fallback ? ", \"fallback\": \"%s\"}" : ", \"fallback\": null}", fallback);
}

static void write_json(const char *path) {
    FILE *out = fopen(path, "we");
    if (out) {
        const char *separator = "";
        (void)fprintf(out, "{\"version\": %d, \"loops\": [", FORMAT_VERSION);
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

static void write_table(void) {
    (void)fprintf(stderr, "%-24s %7s %9s %12s %12s %10s %10s %10s %10s\n", "loop", "threads",
                  "seconds", "iterations", "parallel", "chunks", "violations", "squashes",
                  "forwards");
    for (const struct sl_site *site = sl_site_first(); site; site = sl_site_next(site)) {
        const struct sl_counts *counts = &site->counts;
        char location[256];
        if (!site->entries)
            continue;
        (void)snprintf(location, sizeof location, "%.240s:%u", base_name(site), site->line);
        (void)fprintf(stderr,
                      "%-24s %7u %5" PRIu64 ".%03" PRIu64 " %12" PRIu64 " %12" PRIu64 " %10" PRIu64
                      " %10" PRIu64 " %10" PRIu64 " %10" PRIu64 "\n",
                      location, site->threads, site->nanoseconds / SECOND,
                      site->nanoseconds % SECOND / SL_MILLISECOND, counts->iterations,
                      counts->parallel_iterations, counts->chunks, counts->violations,
                      counts->squashes, counts->forwards);
        if (fallback_of(site))
            (void)fprintf(stderr, "  ran sequentially: %s\n", fallback_of(site));
    }
}

/* A process that has entered no loop leaves alone what another, such as its child, has written. */
static __attribute__((destructor)) void write_report(void) {
    if (!secure_getenv("SPECLOOP_REPORT") && !sl_settings.report)
        return;
    sl_settings_read();
    bool entered = false;
    for (const struct sl_site *site = sl_site_first(); site; site = sl_site_next(site))
        entered |= site->entries != 0;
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
