/* Tells the engine's page faults from the program's. Buffers and stacks fault once, which a trace
 * must not take for work: the sequential loop would not pay it, and more threads pay it more often.
 */
#include "observe/observe.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { WATCHED_STACK = 16 << 20 };

/* Resident pages, as last seen. Each belongs to whoever runs the slot, or is the worker. */
static size_t slot_pages[SL_MAX_WINDOW], stack_pages[SPECLOOP_MAX_THREADS];

static bool has_faulted(void) {
    static SL_THREAD_LOCAL long known;
    struct rusage usage;
    if (getrusage(RUSAGE_THREAD, &usage) || usage.ru_minflt == known)
        return false;
    known = usage.ru_minflt;
    return true;
}

/* In bytes. */
static size_t growth_of(struct sl_range memory, size_t *known) {
    size_t page = (size_t)getpagesize(), before = *known;
    uintptr_t at = (uintptr_t)memory.begin & -page, end = (uintptr_t)memory.begin + memory.size;
    unsigned char resident[8192];
    for (*known = 0; at < end; at += sizeof resident * page) {
        size_t count = sl_min((end - at) / page, sizeof resident);
        if (mincore((void *)at, count * page, resident))
            continue;
        for (size_t i = 0; i < count; i++)
            *known += resident[i] & 1;
    }
    return (*known - sl_min(before, *known)) * page;
}

size_t sl_faults_taken(const struct sl_worker *worker) {
    if (!has_faulted())
        return 0;
    int saved = sl_errno();
    size_t depth = sl_min(worker->fiber.size, WATCHED_STACK);
    struct sl_range stack = {(char *)worker->fiber.stack + worker->fiber.size - depth, depth};
    size_t in_stack = growth_of(stack, &stack_pages[worker->index]);
    size_t in_slot =
        growth_of(sl_buffer_memory(&worker->slot->buffer), &slot_pages[worker->slot->index]);
    sl_set_errno(saved);
    return in_stack + in_slot;
}

/* The builtin, unlike a function, inherits SL_RACY; it changes nothing that others may look at. */
SL_RACY void sl_faults_take(struct sl_range memory) {
    for (size_t at = 0; at < memory.size; at += (size_t)getpagesize())
        __atomic_fetch_add((volatile char *)memory.begin + at, 0, __ATOMIC_RELAXED);
}
