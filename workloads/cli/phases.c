/* Where a run's time goes: the progress line on a terminal, and the figures of --stats. */
#include "cli.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const double first_progress_seconds = 0.5;

/* The lock guards all of this, and writing to standard error. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    cli_phase phase;
    double began, entered;
    double seconds[CLI_WRITING + 1];
    size_t done, total;
    bool stopped;
    int drawn; /* the width of the line on the terminal */
} run;

static char stats[2048];
static const char *ranks;

static double now(void) {
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void erase(void) {
    if (run.drawn)
        (void)fprintf(stderr, "\r%*s\r", run.drawn, "");
    run.drawn = 0;
}

static void draw(void) {
    static const char *const doing[] = {"starting", "reading", "computing", "writing"};
    char line[80], share[16] = "";
    if (run.total > 0)
        (void)snprintf(share, sizeof share, " %d%%",
                       (int)(100 * (double)run.done / (double)run.total));
    int width = snprintf(line, sizeof line, "%s: %s%s (%.1f s)", cli_program, doing[run.phase],
                         share, now() - run.began);
    run.drawn = width > run.drawn ? width : run.drawn;
    (void)fprintf(stderr, "\r%-*s", run.drawn, line);
}

/* A thread of its own keeps the line alive through phases that report nothing. */
static void *show_progress(void *unused) {
    for (bool stopped = false; !stopped;) {
        (void)nanosleep(&(struct timespec){.tv_nsec = 125000000}, NULL);
        (void)pthread_mutex_lock(&lock);
        stopped = run.stopped;
        if (!stopped && now() - run.began >= first_progress_seconds)
            draw();
        (void)pthread_mutex_unlock(&lock);
    }
    return unused;
}

static bool shows_progress(void) {
    return !run.stopped && isatty(STDERR_FILENO);
}

void cli_enter(cli_phase phase) {
    (void)pthread_mutex_lock(&lock);
    double time = now();
    if (run.began == 0) {
        pthread_t thread;
        run.began = run.entered = time;
        if (shows_progress() && pthread_create(&thread, NULL, show_progress, NULL) == 0)
            (void)pthread_detach(thread);
    }
    run.seconds[run.phase] += time - run.entered;
    run.phase = phase;
    run.entered = time;
    run.total = 0;
    (void)pthread_mutex_unlock(&lock);
}

void cli_stop_progress(void) {
    (void)pthread_mutex_lock(&lock);
    run.stopped = true;
    erase();
    (void)pthread_mutex_unlock(&lock);
}

void cli_say(const char *line) {
    (void)pthread_mutex_lock(&lock);
    erase();
    (void)fprintf(stderr, "%s\n", line);
    (void)pthread_mutex_unlock(&lock);
}

static int record_progress(void *context, size_t done, size_t total) {
    (void)context;
    (void)pthread_mutex_lock(&lock);
    run.done = done;
    run.total = total;
    (void)pthread_mutex_unlock(&lock);
    return 0;
}

specgeom_progress *cli_progress_callback(void) {
    return shows_progress() ? record_progress : NULL;
}

void cli_stat(const char *key, uint64_t value) {
    size_t used = strlen(stats);
    (void)snprintf(stats + used, sizeof stats - used, ", \"%s\": %" PRIu64, key, value);
}

void cli_stat_word(const char *key, const char *word) {
    size_t used = strlen(stats);
    (void)snprintf(stats + used, sizeof stats - used, ", \"%s\": \"%s\"", key, word);
}

void cli_stat_run(const specgeom_options *options, size_t points, int dim, size_t count) {
    cli_stat("points", points);
    cli_stat("dim", (uint64_t)dim);
    cli_stat("count", count);
    cli_stat("threads", (uint64_t)specgeom_threads(options));
    cli_stat_word("parallel", specgeom_parallel_name(options->parallel));
}

/* getrusage() would count the memory that the parent had when it started this program. */
uint64_t cli_peak_memory(void) {
    FILE *status = fopen("/proc/self/status", "r");
    uint64_t kilobytes = 0;
    for (char line[256]; status && fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", 6) == 0)
            kilobytes = strtoull(line + 6, NULL, 10);
    if (status)
        (void)fclose(status);
    return kilobytes * 1024;
}

void cli_stat_ranks(uint64_t peak_memory, const char *json) {
    cli_stat("peak_memory_bytes", peak_memory);
    ranks = json;
}

void cli_write_stats(io_output *output) {
    if (!ranks)
        cli_stat("peak_memory_bytes", cli_peak_memory());
    io_print(output,
             "{\"version\": 1, \"seconds\": %.9f, \"read_seconds\": %.6f, \"write_seconds\": "
             "%.6f%s%s%s}\n",
             run.seconds[CLI_COMPUTING], run.seconds[CLI_READING], run.seconds[CLI_WRITING], stats,
             ranks ? ", \"ranks\": " : "", ranks ? ranks : "");
}
