#include "site.h"

#include "settings.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static struct sl_lock list_lock;
static struct sl_site *sites;

/* The child reports only on what it runs itself. */
static void after_fork_in_child(void) {
    list_lock = (struct sl_lock){0};
    for (struct sl_site *site = sites; site; site = site->next) {
        site->lock = (struct sl_lock){0};
        site->counts = (struct sl_counts){0};
        site->nanoseconds = site->entries = 0;
    }
}

static struct sl_site *create(const char *file, unsigned line) {
    size_t length = strlen(file) + 1;
    struct sl_site *site = calloc(1, sizeof *site + length);
    if (!site)
        return NULL;
    if (!sites)
        pthread_atfork(NULL, NULL, after_fork_in_child);
    memcpy(site->file, file, length);
    site->line = line;
    /* With no probe to keep cheap, start with early detection and see whether it helps. */
    site->lessons.detection.marks = !sl_settings.fallback;
    return site;
}

struct sl_site *sl_site_find(const char *file, unsigned line) {
    sl_lock(&list_lock);
    struct sl_site **link = &sites;
    while (*link && ((*link)->line != line || strcmp((*link)->file, file) != 0))
        link = &(*link)->next;
    if (!*link)
        *link = create(file, line);
    struct sl_site *site = *link;
    sl_unlock(&list_lock);
    return site;
}

struct sl_site *sl_site_first(void) {
    sl_lock(&list_lock);
    struct sl_site *first = sites;
    sl_unlock(&list_lock);
    return first;
}
