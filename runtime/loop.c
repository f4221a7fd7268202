/* One entry into a marked loop: sequential steps, which the program runs itself, and parallel
 * phases, as the governor decides. Nothing is held between steps, so the program may jump out. */
#include "observe/observe.h"
#include "os/signals.h"
#include "report.h"
#include "window/team.h"

#include <string.h>

enum {
    UNOBSERVED_ITERATIONS = 1 << 20,
    /* A surprise costs a phase's start and the chunks in flight. Give up the optimistic version
     * after a few that are not far apart beside both. */
    SURPRISE_GAP = 4 * SL_MILLISECOND,
    SURPRISE_CHUNKS = 16,
    MOST_SURPRISES = 3,
};

struct __attribute__((may_alias)) progress {
    struct sl_site *site;
    uint64_t done, time, clock;
    unsigned threads;
};
_Static_assert(sizeof(struct progress) <= sizeof((struct specloop_call){0}.reserved), "must fit");

static struct progress *progress_of(struct specloop_call *call) {
    return (struct progress *)call->reserved;
}

static struct sl_entry entry_of(struct specloop_call *call) {
    const struct progress *progress = progress_of(call);
    return (struct sl_entry){
        .done = progress->done,
        .remaining = call->bound > progress->done ? call->bound - progress->done : 0,
        .time = progress->time,
        .open_ended = call->loop->flags & SPECLOOP_OPEN_ENDED,
        .cold = sl_team_is_cold(),
    };
}

/* Under the site's lock. Returns the time since the last account. */
static uint64_t account(struct progress *progress, const struct sl_counts *counts) {
    uint64_t now = sl_now(), elapsed = now - progress->clock;
    progress->clock = now;
    progress->time += elapsed;
    progress->done += counts->iterations;
    progress->site->nanoseconds += elapsed;
    sl_counts_add(&progress->site->counts, counts);
    return elapsed;
}

static void describe_phase(struct sl_phase *phase, struct specloop_call *call, int error_number) {
    const struct specloop_loop *loop = call->loop;
    const struct progress *progress = progress_of(call);
    sl_site_lock(progress->site);
    *phase = (struct sl_phase){
        .loop = loop,
        .version = &loop->general,
        .inputs = call->inputs,
        .state = call->state,
        .schedule = sl_settings_schedule(loop->schedule, loop->chunk),
        .requested_chunk = sl_settings.chunk ? sl_settings.chunk : loop->chunk,
        .first = progress->done,
        .bound = call->bound,
        .threads = progress->threads,
        .observer = progress->site->observer,
        .error_number = error_number,
        .clock = sl_now(),
        .lessons = progress->site->lessons,
    };
    sl_site_unlock(progress->site);
    if (loop->optimistic.speculative && phase->lessons.surprises < MOST_SURPRISES)
        phase->version = &loop->optimistic;
}

/* With the team acquired. Returns the exit taken, or 0. */
static uint32_t run_phase(struct specloop_call *call, int error_number) {
    struct sl_phase *phase = &sl_window.phase;
    struct progress *progress = progress_of(call);
    struct sl_site *site = progress->site;
    describe_phase(phase, call, error_number);
    if (sl_observed())
        sl_observe_begin(progress->clock);
    bool unfinished = sl_team_run();
    if (sl_observed())
        sl_observe_end();

    sl_site_lock(site);
    site->lessons = phase->lessons;
    sl_governor_parallel(&site->lessons.governor,
                         &(struct sl_counts){.serializations = phase->counts.serializations},
                         sl_now() - phase->clock);
    bool brief = account(progress, &phase->counts) < SURPRISE_GAP ||
                 phase->counts.chunks < SURPRISE_CHUNKS * phase->threads;
    sl_site_unlock(site);
    uint32_t exit = phase->exit;
    error_number = phase->error_number;
    phase->counts = (struct sl_counts){0};
    sl_signals_restore_handlers();
    sl_signals_restore_stack();
    sl_set_errno(error_number);
    if (!unfinished) {
        sl_team_release();
        sl_signals_restore_mask();
        return exit;
    }

    sl_team_finish_chunk();
    sl_site_lock(site);
    /* What the chunk called may have slept, so its time counts as what it would have taken. */
    uint64_t elapsed = account(progress, &phase->counts);
    struct sl_governor *governor = &site->lessons.governor;
    sl_governor_parallel(governor, &phase->counts,
                         governor->cost ? sl_scale(phase->counts.iterations, governor->cost, 1000)
                                        : elapsed);
    if (phase->surprised)
        site->lessons.surprises = brief ? site->lessons.surprises + 1 : 0;
    sl_site_unlock(site);
    exit = phase->exit;
    sl_team_release();
    return exit;
}

static bool enter(struct specloop_call *call) {
    struct specloop_loop *loop = call->loop;
    sl_settings_read();
    unsigned threads = sl_settings_threads(loop->threads);
    if (threads == 1 && sl_settings.fallback && !sl_settings.report) {
        *call->credit = sl_settings_threads_chosen() ? 0 : UNOBSERVED_ITERATIONS;
        return false;
    }
    /* Release and acquire: whoever finds the pointer finds the site whole. */
    struct sl_site *site = (struct sl_site *)AO_load_acquire((volatile AO_t *)&loop->site);
    if (!site) {
        sl_report_arrange();
        site = sl_site_find(loop->file, loop->line);
        AO_store_release((volatile AO_t *)&loop->site, (AO_t)site);
    }
    *call->credit = 0;
    *progress_of(call) = (struct progress){.site = site, .clock = sl_now(), .threads = threads};
    return site != NULL;
}

/* Returns the iterations to run sequentially, or 0 with the team acquired. */
static uint64_t plan(struct specloop_call *call, const struct sl_entry *entry) {
    const struct progress *progress = progress_of(call);
    struct sl_site *site = progress->site;
    const char *obstacle = NULL;
    uint64_t count = 0;
    if (progress->threads == 1 && sl_settings.fallback) {
        obstacle = "one thread";
    } else {
        sl_site_lock(site);
        count = sl_governor_plan(&site->lessons.governor, entry);
        sl_site_unlock(site);
        if (!count)
            obstacle = sl_team_acquire(progress->threads);
    }
    if (obstacle) {
        sl_site_lock(site);
        count = sl_governor_refused(&site->lessons.governor, obstacle);
        sl_site_unlock(site);
    }
    return entry->remaining ? sl_min(count, entry->remaining) : count;
}

uint32_t specloop_abi_step(struct specloop_call *call) {
    struct progress *progress = progress_of(call);
    int error_number = sl_errno();
    bool first = !call->steps;
    call->steps = 1;
    if (first && !enter(call)) {
        sl_set_errno(error_number);
        return SPECLOOP_RUN_ORIGINAL;
    }
    struct sl_site *site = progress->site;
    uint32_t exit = first ? 0 : call->exit;
    sl_site_lock(site);
    if (first) {
        site->entries++;
        site->flags = call->loop->flags;
        site->threads = (unsigned)sl_max(site->threads, progress->threads);
    } else {
        uint64_t elapsed = account(progress, &(struct sl_counts){.iterations = call->count});
        sl_governor_sequential(&site->lessons.governor, call->count, elapsed);
    }
    sl_site_unlock(site);

    while (!exit) {
        struct sl_entry entry = entry_of(call);
        call->count = plan(call, &entry);
        if (call->count)
            break;
        exit = run_phase(call, error_number);
        error_number = sl_errno();
    }
    if (exit) {
        struct sl_entry entry = entry_of(call);
        sl_site_lock(site);
        *call->credit = sl_governor_leave(&site->lessons.governor, &entry, call->bound);
        sl_site_unlock(site);
    }
    sl_set_errno(error_number);
    return exit;
}
