#include "registry.h"

#include "libc/libc.h"
#include "window/window.h"

#include <pthread.h>
#include <stdlib.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct specloop_module *modules;
static bool current;

/* Open addressing, at most a quarter full. It changes only between phases. */
static struct specloop_function *table;
static size_t table_mask;

static void lock_modules(void) {
    pthread_mutex_lock(&lock);
}
static void unlock_modules(void) {
    pthread_mutex_unlock(&lock);
}

void specloop_abi_register(struct specloop_module *module) {
    lock_modules();
    module->next = modules;
    modules = module;
    current = false;
    unlock_modules();
}

void specloop_abi_unregister(struct specloop_module *module) {
    lock_modules();
    struct specloop_module **link = &modules;
    while (*link != module)
        link = &(*link)->next;
    *link = module->next;
    current = false;
    unlock_modules();
}

static struct specloop_function *place_of(specloop_code *original) {
    size_t index = (uintptr_t)original * 0x9e3779b97f4a7c15U >> 32;
    while (table[index & table_mask].original && table[index & table_mask].original != original)
        index++;
    return &table[index & table_mask];
}

static bool rebuild(void) {
    const struct sl_replacement *const libraries[] = {sl_libc_heap, sl_libc_strings, sl_libc_output,
                                                      sl_libc_sort, sl_libc_scan};
    size_t count = SL_MAX_REPLACEMENTS, size = 1;
    for (const struct specloop_module *module = modules; module; module = module->next)
        count += module->count;
    while (size < 4 * count)
        size *= 2;
    if (!table)
        pthread_atfork(lock_modules, unlock_modules, unlock_modules);
    struct specloop_function *larger = calloc(size, sizeof *table);
    if (!larger)
        return false;
    free(table);
    table = larger;
    table_mask = size - 1;
    for (size_t i = 0; i < SL_COUNT(libraries); i++)
        for (const struct sl_replacement *entry = libraries[i]; entry->original; entry++)
            *place_of(entry->original) = (struct specloop_function){
                entry->original, entry->replacement,
                entry->flags & SL_ALSO_IN_PLACE ? entry->replacement : entry->original,
                entry->writes == SL_NOTHING ? SPECLOOP_WRITES_KNOWN : 0};
    for (const struct specloop_module *module = modules; module; module = module->next)
        for (uint32_t i = 0; i < module->count; i++)
            *place_of(module->functions[i].original) = module->functions[i];
    return true;
}

bool sl_registry_prepare(void) {
    lock_modules();
    bool ready = current = current || rebuild();
    for (const struct specloop_module *module = modules; module; module = module->next)
        if (module->capture)
            module->capture();
    unlock_modules();
    return ready;
}

specloop_code *specloop_abi_resolve(struct specloop_context *context, specloop_code *callee,
                                    uint32_t flags) {
    const struct specloop_function *function = place_of(callee);
    const struct sl_phase *phase = &sl_window.phase;
    if (!function->original || sl_slot_of(context)->homeward)
        specloop_abi_serialize(context);
    else if (!((flags | function->flags) & SPECLOOP_WRITES_KNOWN) &&
             phase->version == &phase->loop->optimistic)
        specloop_abi_surprise(context);
    else
        return flags & SPECLOOP_WANT_IN_PLACE ? function->in_place : function->speculative;
    return callee;
}
