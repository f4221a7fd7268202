#include "settings.h"

#include "os/os.h"
#include "os/placement.h"
#include "os/quota.h"
#include "schedule/schedule.h"
#include "specloop.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct sl_settings sl_settings;

static SL_THREAD_LOCAL unsigned chosen_threads;

static const char *value_of(const char *name) {
    const char *value = secure_getenv(name);
    return value && *value ? value : NULL;
}

static void complain(const char *name, const char *expected) {
    const char *value = value_of(name);
    (void)fprintf(stderr, "specloop: ignoring %s=%.*s: expected %s\n", name,
                  (int)sl_min(strcspn(value, "\r\n"), 80), value, expected);
}

/* Reads decimal digits and moves past them. */
static bool parse_number(const char **text, uint64_t *number) {
    char *end;
    if (!isdigit((unsigned char)**text))
        return false;
    errno = 0;
    *number = strtoull(*text, &end, 10);
    *text = end;
    return !errno;
}

static uint64_t read_number(const char *name, uint64_t largest) {
    const char *text = value_of(name);
    uint64_t number = 0;
    if (!text || (parse_number(&text, &number) && !*text && number >= 1 && number <= largest))
        return number;
    char expected[64];
    (void)snprintf(expected, sizeof expected, "a whole number from 1 to %llu",
                   (unsigned long long)largest);
    complain(name, expected);
    return 0;
}

static int find_word(const char *text, const char *const *words) {
    for (int i = 0; words[i]; i++)
        if (!strcmp(text, words[i]))
            return i;
    return -1;
}

/* The index of the variable's value among `words`, whose first is the default. */
static int read_word(const char *name, const char *const *words, const char *expected) {
    const char *text = value_of(name);
    int index = text ? find_word(text, words) : 0;
    if (index >= 0)
        return index;
    complain(name, expected);
    return 0;
}

static bool parse_cpu_list(const char *text) {
    do {
        uint64_t first, last;
        if (!parse_number(&text, &first))
            return false;
        last = first;
        if (*text == '-') {
            text++;
            if (!parse_number(&text, &last) || last < first)
                return false;
        }
        for (uint64_t cpu = first; cpu <= last; cpu++) {
            if (cpu > INT_MAX || !sl_placement_allows((unsigned)cpu))
                return false;
            if (sl_settings.cpu_count < SPECLOOP_MAX_THREADS)
                sl_settings.cpus[sl_settings.cpu_count++] = (unsigned)cpu;
        }
    } while (*text++ == ',');
    return !text[-1];
}

static enum sl_bind read_bind(void) {
    static const char *const policies[] = {"close", "spread", "none", NULL};
    const char *text = value_of("SPECLOOP_BIND");
    if (text && parse_cpu_list(text))
        return SL_BIND_LIST;
    return (enum sl_bind)read_word(
        "SPECLOOP_BIND", policies,
        "close, spread, none, or a list such as 0,2,4-7 of CPUs that this process may use");
}

static const struct sl_schedule *read_schedule(void) {
    const char *text = value_of("SPECLOOP_SCHEDULE");
    const struct sl_schedule *schedule = text ? sl_schedule_find(text) : NULL;
    if (text && !schedule)
        complain("SPECLOOP_SCHEDULE", sl_schedule_names);
    return schedule;
}

/* A path is made absolute now, since the program may change directory before it exits. */
static char *read_path(const char *name) {
    const char *text = value_of(name);
    if (!text)
        return NULL;
    char *directory = *text == '/' || !strcmp(text, "-") ? NULL : getcwd(NULL, 0);
    char *path;
    if (asprintf(&path, "%s%s%s", directory ? directory : "", directory ? "/" : "", text) < 0)
        path = NULL;
    free(directory);
    return path;
}

static void count_cpus(void) {
    uint64_t listed = sl_settings.bind == SL_BIND_LIST ? sl_settings.cpu_count : UINT_MAX;
    unsigned pretended = sl_placement_pretended_cpus(), quota = sl_quota_cpus("");
    sl_settings.quota = quota;
    sl_settings.usable_cpus =
        (unsigned)sl_min(sl_min(sl_placement_cpus(), quota ? quota : UINT_MAX), listed);
    sl_settings.default_threads =
        pretended ? (unsigned)sl_min(pretended, listed) : sl_settings.usable_cpus;
}

static void read_all(void) {
    static const char *const on_off[] = {"on", "off", NULL};
    static const char *const marks[] = {"auto", "on", "off", NULL};
    static const char *const squashes[] = {"exclusive", "inclusive", NULL};
    static const char *const memories[] = {"local", "interleave", NULL};
    int saved = errno;
    sl_settings.threads = (unsigned)read_number("SPECLOOP_THREADS", SPECLOOP_MAX_THREADS);
    sl_settings.window = (unsigned)read_number("SPECLOOP_WINDOW", SL_MAX_WINDOW);
    sl_settings.chunk = read_number("SPECLOOP_CHUNK", SL_MAX_CHUNK);
    sl_settings.schedule = read_schedule();
    sl_settings.bind = read_bind();
    sl_settings.fallback = read_word("SPECLOOP_FALLBACK", on_off, "on or off") == 0;
    sl_settings.marks = (enum sl_marks_use)read_word("SPECLOOP_MARKS", marks, "auto, on or off");
    sl_settings.forward = read_word("SPECLOOP_FORWARD", on_off, "on or off") == 0;
    sl_settings.squash =
        (enum sl_squash)read_word("SPECLOOP_SQUASH", squashes, "exclusive or inclusive");
    sl_settings.memory =
        (enum sl_memory)read_word("SPECLOOP_MEMORY", memories, "local or interleave");
    sl_settings.noise = read_number("SPECLOOP_NOISE", UINT64_MAX);
    sl_settings.report = read_path("SPECLOOP_REPORT");
    sl_settings.trace = read_path("SPECLOOP_TRACE");
    if (sl_settings.trace && !strcmp(sl_settings.trace, "-")) {
        complain("SPECLOOP_TRACE", "a file's path");
        free(sl_settings.trace);
        sl_settings.trace = NULL;
    }
    count_cpus();
    errno = saved;
}

void sl_settings_read(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_all);
}

unsigned sl_settings_threads(unsigned clause) {
    unsigned threads = chosen_threads ? chosen_threads : sl_settings.threads;
    if (!threads)
        threads = clause ? clause : sl_settings.default_threads;
    if (sl_settings.trace) /* to time hand-overs, and to end a chunk that is held for too long */
        threads = (unsigned)sl_max(threads, 2);
    return (unsigned)sl_min(threads, SPECLOOP_MAX_THREADS);
}

const struct sl_schedule *sl_settings_schedule(const char *name, uint64_t chunk) {
    if (sl_settings.schedule)
        return sl_settings.schedule;
    const struct sl_schedule *named = name ? sl_schedule_find(name) : NULL;
    if (named && !sl_settings.chunk)
        return named;
    return sl_settings.chunk || chunk ? &sl_schedule_fixed : &sl_schedule_adaptive;
}

unsigned sl_settings_window(unsigned threads) {
    return sl_settings.window ? sl_settings.window : 2 * threads;
}

bool sl_settings_threads_chosen(void) {
    return chosen_threads != 0;
}

int specloop_set_threads(int threads) {
    int previous = (int)chosen_threads;
    chosen_threads = threads > 0 ? (unsigned)sl_min((unsigned)threads, SPECLOOP_MAX_THREADS) : 0;
    return previous;
}

int specloop_threads(void) {
    sl_settings_read();
    return (int)sl_settings_threads(0);
}
