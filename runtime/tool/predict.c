/* specloop predict: simulated speed-ups, and what limits each. */
#include "os/os.h"
#include "settings.h"
#include "tool/limits.h"

#include <stdlib.h>
#include <string.h>

struct prediction {
    unsigned threads;
    double nanoseconds;
    struct sl_counts counts;
    struct limits limits;
};

/* Loops are replayed in the order of their first entries, so the first to speculate starts the
 * team. */
static struct prediction predict(const struct model *model, unsigned threads, bool *started) {
    if (!model->sampled)
        return (struct prediction){.threads = threads,
                                   .nanoseconds = model_total_work(model),
                                   .limits.name = "too few chunks to sample"};
    struct scenario scenario = {.threads = threads,
                                .window = sl_settings_window(threads),
                                .costs = model->costs,
                                .started = *started};
    struct outcome outcome = replay(model, &scenario);
    *started = outcome.started;
    struct prediction row = {
        .threads = threads, .nanoseconds = outcome.nanoseconds, .counts = outcome.counts};
    if (threads > 1)
        row.limits = limits_find(model, &scenario, &outcome);
    return row;
}

static double ratio(double part, double whole, double otherwise) {
    return whole > 0 ? part / whole : otherwise;
}

static double share(uint64_t part, uint64_t whole) {
    return ratio((double)part, (double)whole, 0);
}

static void write_costs(yajl_gen json, const struct costs *costs) {
    json_object(json, "costs");
    json_real(json, "checks", costs->checks, 3);
    json_real(json, "marks", costs->marks, 3);
    json_real(json, "sharing", costs->sharing, 3);
    json_real(json, "commit", costs->commit, 5);
    json_real(json, "inherited_commit", costs->inherited_commit, 5);
    json_real(json, "errand_share", costs->errands, 3);
    json_real(json, "claim_seconds", costs->claim / 1e9, 9);
    json_real(json, "handover_seconds", costs->handover / 1e9, 9);
    json_real(json, "phase_seconds", costs->phase / 1e9, 9);
    json_real(json, "arrival_seconds", costs->arrival / 1e9, 9);
    json_real(json, "team_seconds", (costs->team + costs->first_arrival) / 1e9, 9);
    json_real(json, "worker_seconds", costs->worker / 1e9, 9);
    json_real(json, "warm_up_seconds", costs->warm_up / 1e9, 9);
    json_real(json, "wide_warm_up_seconds", costs->wide_warm_up / 1e9, 9);
    yajl_gen_map_close(json);
}

static void write_loop(yajl_gen json, const struct model *model, const struct prediction *rows,
                       size_t count) {
    json_object(json, NULL);
    json_text(json, "location", model->loop->location);
    json_integer(json, "iterations", (long long)model->loop->iterations);
    json_real(json, "sequential_seconds", model_total_work(model) / 1e9, 9);
    json_truth(json, "sampled", model->sampled);
    write_costs(json, &model->costs);
    json_array(json, "predictions");
    for (const struct prediction *row = rows; row < rows + count; row++) {
        const struct sl_counts *counts = &row->counts;
        json_object(json, NULL);
        json_integer(json, "threads", row->threads);
        json_real(json, "speedup", ratio(model_total_work(model), row->nanoseconds, 1), 3);
        json_real(json, "seconds", row->nanoseconds / 1e9, 9);
        json_real(json, "parallel_share", share(counts->parallel_iterations, counts->iterations),
                  4);
        json_integer(json, "chunks", (long long)counts->chunks);
        json_real(json, "violation_share", share(counts->violations, counts->chunks), 6);
        json_real(json, "squash_share", share(counts->squashes, counts->chunks), 6);
        json_text(json, "limit", row->limits.name);
        json_object(json, "gains");
        for (enum limit limit = CONFLICTS; limit < LIMITS; limit++)
            if (row->limits.gains[limit] > 0)
                json_real(json, limit_names[limit], row->limits.gains[limit], 3);
        yajl_gen_map_close(json);
        yajl_gen_map_close(json);
    }
    yajl_gen_array_close(json);
    yajl_gen_map_close(json);
}

static void show_loop(const struct model *model, const struct prediction *rows, size_t count) {
    const struct costs *costs = &model->costs;
    printf("\n%s: %.3f s sequentially\n", model->loop->location, model_total_work(model) / 1e9);
    if (model->sampled)
        printf("  measured: checks %.2fx (with marks %.2fx), shared hardware %.2fx,\n"
               "            commit %.1f%% of the work (inherited %.1f%%), hand-over %.2f us\n",
               costs->checks, costs->marks, costs->sharing, 100 * costs->commit,
               100 * costs->inherited_commit, costs->handover / SL_MICROSECOND);
    puts("  threads  speed-up  parallel  violations  squashes  limit");
    for (const struct prediction *row = rows; row < rows + count; row++) {
        const struct sl_counts *counts = &row->counts;
        printf("  %7u %9.2f %8.0f%% %10.2f%% %8.2f%%  %s\n", row->threads,
               ratio(model_total_work(model), row->nanoseconds, 1),
               100 * share(counts->parallel_iterations, counts->iterations),
               100 * share(counts->violations, counts->chunks),
               100 * share(counts->squashes, counts->chunks),
               row->limits.name ? row->limits.name : "-");
    }
}

/* The present environment comes first, then that of the traced run. */
static void choose_settings(struct trace *trace) {
    for (size_t i = 0; i < trace->settings.count; i++) {
        char *value = trace->settings.items[i];
        const char *name = strsep(&value, "=");
        setenv(name, value, 0);
    }
    unsetenv("SPECLOOP_TRACE");
    sl_settings_read();
}

void command_predict(const struct arguments *arguments) {
    const char *list = arguments->threads ? arguments->threads : "2,4,8,16,32,64";
    unsigned threads[SPECLOOP_MAX_THREADS];
    size_t count = read_thread_counts(list, threads, SL_COUNT(threads));
    if (!count)
        fail(BAD_USAGE, "--threads %s: expected a list such as 2,4,16 of numbers from 1 to %d",
             list, SPECLOOP_MAX_THREADS);
    struct trace trace;
    trace_read(&trace, arguments->input, WITHOUT_EVENTS);
    choose_settings(&trace);
    if (trace.truncated)
        (void)fputs("specloop: the run was long, and the trace holds only its start\n", stderr);

    yajl_gen json = arguments->json ? json_start(stdout) : NULL;
    if (json) {
        json_truth(json, "simulated", true);
        json_array(json, "loops");
    } else {
        puts(trace.loops.count ? "Simulated speed-ups over the sequential loop."
                               : "The program speculated no loop.");
    }
    bool started[SL_COUNT(threads)] = {0};
    for (size_t i = 0; i < trace.loops.count; i++) {
        struct model model;
        struct prediction rows[SL_COUNT(threads)];
        model_build(&model, &trace, &trace.loops.items[i]);
        for (size_t row = 0; row < count; row++)
            rows[row] = predict(&model, threads[row], &started[row]);
        if (json)
            write_loop(json, &model, rows, count);
        else
            show_loop(&model, rows, count);
        model_free(&model);
    }
    if (json) {
        yajl_gen_array_close(json);
        json_finish(json, stdout);
    }
    trace_free(&trace);
}
