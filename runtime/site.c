/* Sites are used while the program's signal handlers may run, and a handler may jump out of the
 * runtime or enter a loop itself. So the list has no lock, and a site's is not waited for long. */
#include "site.h"

#include "settings.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

enum { PATIENCE = 1000 * SL_MILLISECOND };

static volatile AO_t sites;

/* Acquire: partner of the release that adds a site. */
static struct sl_site *follow(const volatile AO_t *link) {
    return (struct sl_site *)AO_load_acquire(link);
}

struct sl_site *sl_site_first(void) {
    return follow(&sites);
}

struct sl_site *sl_site_next(const struct sl_site *site) {
    return follow(&site->next);
}

/* The child reports only on what it runs itself. */
static void after_fork_in_child(void) {
    for (struct sl_site *site = sl_site_first(); site; site = sl_site_next(site)) {
        site->lock = (struct sl_lock){0};
        site->counts = (struct sl_counts){0};
        site->nanoseconds = site->entries = 0;
        if (site->observer)
            *site->observer = (struct sl_observer){0};
    }
    sl_trace_forget();
}

static struct sl_site *create(const char *file, unsigned line) {
    size_t length = strlen(file) + 1;
    struct sl_site *site = calloc(1, sizeof *site + length);
    if (!site)
        return NULL;
    memcpy(site->file, file, length);
    site->line = line;
    if (sl_settings.report || sl_settings.trace)
        site->observer = calloc(1, sizeof *site->observer);
    /* With no probe to keep cheap, start with early detection and see whether it helps. */
    site->lessons.detection.marks = !sl_settings.fallback;
    return site;
}

struct sl_site *sl_site_find(const char *file, unsigned line) {
    for (volatile AO_t *link = &sites;;) {
        struct sl_site *site = follow(link);
        if (site && site->line == line && !strcmp(site->file, file))
            return site;
        if (site) {
            link = &site->next;
            continue;
        }
        if (!(site = create(file, line)))
            return NULL;
        if (!AO_compare_and_swap_release(link, 0, (AO_t)site)) {
            free(site->observer);
            free(site);
        } else if (link == &sites) {
            pthread_atfork(NULL, NULL, after_fork_in_child);
        }
    }
}

const char *sl_site_base_name(const struct sl_site *site) {
    const char *slash = strrchr(site->file, '/');
    return slash ? slash + 1 : site->file;
}

/* The lock guards only figures and estimates, so taking it from a holder cannot change a result. */
void sl_site_lock(struct sl_site *site) {
    if (SL_LIKELY(sl_try_lock(&site->lock)))
        return;
    for (uint64_t end = sl_now() + PATIENCE; !sl_try_lock(&site->lock) && sl_now() < end;)
        sched_yield();
}

void sl_site_unlock(struct sl_site *site) {
    sl_unlock(&site->lock);
}
