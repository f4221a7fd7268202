/* specloop topology: the runtime's own plan for its workers. */
#include "os/placement.h"
#include "settings.h"
#include "tool/tool.h"

static void put_place(yajl_gen json, const char *key, int place) {
    if (place == SL_UNPINNED)
        json_text(json, key, NULL);
    else
        json_integer(json, key, place);
}

static void write_json(const int *cpus, unsigned workers) {
    yajl_gen json = json_start(stdout);
    json_array(json, "workers");
    for (unsigned i = 0; i < workers; i++) {
        json_object(json, NULL);
        put_place(json, "cpu", cpus[i]);
        put_place(json, "node", sl_placement_node(cpus[i]));
        yajl_gen_map_close(json);
    }
    yajl_gen_array_close(json);
    json_integer(json, "usable_cpus", sl_settings.usable_cpus);
    put_place(json, "quota", sl_settings.quota ? (int)sl_settings.quota : SL_UNPINNED);
    json_text(json, "threads_unbound", sl_placement_unpinned());
    json_finish(json, stdout);
}

static void write_table(const int *cpus, unsigned workers) {
    puts("worker   cpu  node");
    for (unsigned i = 0; i < workers; i++)
        if (cpus[i] == SL_UNPINNED)
            printf("%6u   any   any\n", i);
        else
            printf("%6u %5d %5d\n", i, cpus[i], sl_placement_node(cpus[i]));
    if (sl_settings.quota)
        printf("a control group limits the process to %u CPUs\n", sl_settings.quota);
    if (sl_placement_unpinned())
        printf("threads would run unbound: %s\n", sl_placement_unpinned());
}

void command_topology(const struct arguments *arguments) {
    sl_settings_read();
    sl_settings.trace = NULL;
    unsigned workers = sl_settings_threads(0);
    if (arguments->threads && read_thread_counts(arguments->threads, &workers, 1) != 1)
        fail(BAD_USAGE, "--threads %s: expected a number from 1 to %d", arguments->threads,
             SPECLOOP_MAX_THREADS);
    int cpus[SPECLOOP_MAX_THREADS];
    sl_placement_plan(cpus, workers);
    if (cpus[0] != SL_UNPINNED)
        sl_placement_pin(cpus[0]); /* to learn whether that is allowed */
    (arguments->json ? write_json : write_table)(cpus, workers);
}
