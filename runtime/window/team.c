#include "window/team.h"

#include "observe/observe.h"
#include "os/placement.h"
#include "os/signals.h"
#include "registry.h"

#include <fenv.h>
#include <locale.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>

enum {
    SPIN = 200 * SL_MICROSECOND,
    CROWDED_SPIN = SL_MICROSECOND,
    FIRST_ARRIVAL = 10 * SL_MILLISECOND,
    WORTH_PLACING = 100 * SL_MILLISECOND,
    /* Idle workers end, so that a program whose own threads have all ended can exit. */
    RETIREMENT = 1000 * SL_MILLISECOND,
};

static struct {
    struct sl_lock ownership;
    volatile AO_t warm;
    unsigned threads; /* of the open phase; changes under the window's lock */
    fenv_t environment;
    locale_t locale;
    struct sl_slot *homeward;
    uintptr_t entry_frame;
    pthread_key_t exit_key;
    bool has_exit_key;
    uint64_t worked; /* nanoseconds in phases */
    int cpus[SPECLOOP_MAX_THREADS];
    int nodes[SL_MAX_WINDOW]; /* that the slots are bound to */
    struct sl_worker workers[SPECLOOP_MAX_THREADS];
} team;

static SL_THREAD_LOCAL bool owner;

static void on_fault(int signal, siginfo_t *info, void *context) {
    struct sl_worker *worker = sl_worker;
    ucontext_t *resumed = context;
    bool caused = info->si_code > 0;
    if (worker && caused && worker->containment) {
        /* The kernel gave this handler a default floating-point environment, and a tool that wraps
         * handlers may have blocked signals for it. */
        fesetenv(&team.environment);
        pthread_sigmask(SIG_SETMASK, &resumed->uc_sigmask, NULL);
        sl_fiber_drop_frames(&worker->fiber);
        siglongjmp(*worker->containment, 1);
    }
    if (!worker || !worker->slot || !caused || !sl_signals_handled(signal)) {
        sl_signals_deliver(signal, info, context);
        return;
    }
    /* A real fault that the program handles. Return from this handler on the program's thread,
     * with its mask and signal stack, and the instruction faults again there. */
    fesetenv(&team.environment);
    specloop_abi_serialize(&worker->slot->buffer.context);
    sigset_t mask;
    pthread_sigmask(SIG_SETMASK, NULL, &mask);
    memcpy(&resumed->uc_sigmask, &mask, (NSIG - 1) / 8); /* the kernel's is shorter than libc's */
    sigaltstack(NULL, &resumed->uc_stack);
    if (signal == SIGTRAP)
        (void)raise(signal);
}

static void work(void *argument) {
    struct sl_worker *worker = argument;
    struct sl_slot *slot = NULL;
    bool homeward = false;
    while (!homeward && (slot || (slot = sl_window_claim(worker)))) {
        slot = sl_chunk_run(worker, slot);
        worker->containment = NULL;
        homeward = !worker->slot;
        worker->slot = NULL;
    }
    sl_observe(worker, SL_SPINNING);
    sl_fiber_switch(&worker->fiber, homeward ? &team.workers[0].home : &worker->home);
}

static void take_part(struct sl_worker *worker) {
    sl_worker = worker;
    sl_fiber_prepare(&worker->fiber, work, worker);
    sl_fiber_switch(&worker->home, &worker->fiber);
    sl_worker = NULL;
    specloop_abi_context = NULL;
}

void sl_team_go_home(struct sl_slot *slot) {
    struct sl_worker *worker = slot->runner;
    team.homeward = slot;
    worker->slot = NULL;
    sl_fiber_switch(&worker->fiber, &worker->home);
    /* Handlers run on the fiber, so that a loop in one does not take the team for abandoned. */
    sl_signals_restore_mask();
}

/* Waits for a phase that needs this worker, and joins it. Returns false to retire. */
static bool join(struct sl_worker *worker) {
    for (uint64_t idle_since = sl_now();;) {
        sl_lock(&sl_window.lock);
        bool needed = sl_window.open && worker->index < team.threads;
        bool retires = !needed && sl_now() - idle_since >= RETIREMENT;
        uint64_t spin = worker->index < team.threads ? sl_window.spin : 0;
        sl_window.active += needed;
        worker->alive = !retires;
        sl_unlock(&sl_window.lock);
        if (needed || retires)
            return needed;
        sl_event_wait(&worker->event, spin, RETIREMENT);
    }
}

/* Returns how many workers are still in the phase. */
static unsigned leave(unsigned workers) {
    sl_lock(&sl_window.lock);
    unsigned active = sl_window.active -= workers;
    sl_unlock(&sl_window.lock);
    return active;
}

/* Outside a phase it reads nothing shared, except under the lock. */
static void *worker_main(void *argument) {
    struct sl_worker *worker = argument;
    sl_signals_use_stack(worker->signal_stack);
    worker->cpu = SL_UNPINNED;
    while (join(worker)) {
        /* The word spreads as a tree: quickly on many cores, and not far if the phase is brief. */
        for (unsigned i = 2 * worker->index; i < sl_min(2 * worker->index + 2, team.threads); i++)
            sl_event_post(&team.workers[i].event);
        int cpu = team.cpus[worker->index];
        if (cpu != worker->cpu && sl_placement_pin(cpu))
            worker->cpu = cpu;
        fesetenv(&team.environment);
        uselocale(team.locale);
        take_part(worker);
        uselocale(LC_GLOBAL_LOCALE);
        if (!leave(1))
            sl_event_post(&team.workers[0].event);
    }
    /* The next worker needs the stack, and a sanitizer unmaps the one that a thread ends with. */
    sl_signals_restore_stack();
    return NULL;
}

/* A thread that is left to find its CPU may first wait a time slice on its creator's. */
static bool create(struct sl_worker *worker, int cpu) {
    pthread_t thread;
    pthread_attr_t attributes;
    sigset_t mask;
    sl_signals_worker_mask(&mask);
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setsigmask_np(&attributes, &mask);
    sl_placement_start_on(&attributes, cpu);
    bool created = !pthread_create(&thread, &attributes, worker_main, worker);
    pthread_attr_destroy(&attributes);
    return created;
}

/* Returns whether the worker had to be created. One that cannot be is only missed: the others take
 * its chunks. */
static bool revive(struct sl_worker *worker) {
    sl_lock(&sl_window.lock);
    bool alive = worker->alive;
    worker->alive = true;
    sl_unlock(&sl_window.lock);
    if (!alive && !create(worker, team.cpus[worker->index]) && !create(worker, SL_UNPINNED))
        worker->alive = false;
    return !alive;
}

static void summon(unsigned threads) {
    bool created = false;
    uint64_t start = sl_now();
    for (unsigned i = 1; i < threads; i++)
        created |= revive(&team.workers[i]);
    if (created && sl_observed())
        sl_observe_creation(sl_now() - start);
    if (threads > 1)
        sl_event_post(&team.workers[1].event);
    /* Asked to speculate at any price, do not finish a short loop before the workers exist. */
    uint64_t end = created && !sl_settings.fallback ? sl_now() + FIRST_ARRIVAL : 0;
    while (end && leave(0) == 1 && sl_now() < end)
        sched_yield();
}

static void after_fork_in_child(void) {
    sl_window.lock = sl_window.claim_lock = (struct sl_lock){0};
    for (unsigned i = 0; i < SPECLOOP_MAX_THREADS; i++)
        team.workers[i].alive = team.workers[i].idle = false;
    if (owner || sl_try_lock(&team.ownership)) {
        if (!owner)
            sl_unlock(&team.ownership);
        return;
    }
    /* Another thread was in a phase, and is gone. Its slots are in no state to be used. */
    sl_signals_restore_handlers();
    for (unsigned i = 0; i < team.threads; i++) {
        sl_fiber_drop_frames(&team.workers[i].fiber);
        team.workers[i].mailbox = 0;
        team.workers[i].claimed = NULL;
    }
    memset((void *)sl_window.slots, 0, sizeof sl_window.slots);
    memset(sl_window.built, 0, sizeof sl_window.built);
    sl_window.oldest = sl_window.next;
    sl_window.open = false;
    sl_window.idle_count = sl_window.orphans = sl_window.exits = 0;
    sl_unlock(&team.ownership);
}

/* A chunk that has gone home may longjmp out of the loop, and then nobody releases the team. It
 * has if its thread, which left its own stack for the chunk's fiber, is back on it. */
static bool abandoned(uintptr_t frame) {
    const struct sl_fiber *fiber = team.homeward ? &team.homeward->runner->fiber : NULL;
    pthread_attr_t attributes;
    void *stack;
    size_t size;
    if (!fiber || frame - (uintptr_t)fiber->stack < fiber->size ||
        pthread_getattr_np(pthread_self(), &attributes))
        return false;
    pthread_attr_getstack(&attributes, &stack, &size);
    pthread_attr_destroy(&attributes);
    return frame - (uintptr_t)stack < size && team.entry_frame - (uintptr_t)stack < size;
}

/* Nor does anybody if the thread then ends, or ends inside the chunk. */
static void at_thread_exit(void *unused) {
    (void)unused;
    if (owner)
        sl_team_release();
}

static bool equip_worker(struct sl_worker *worker, unsigned index) {
    if (worker->signal_stack)
        return true;
    worker->index = index;
    if (worker->fiber.stack || sl_fiber_create(&worker->fiber))
        worker->signal_stack = sl_map(SL_SIGNAL_STACK);
    return worker->signal_stack != NULL;
}

static bool equip_slot(unsigned index) {
    if (sl_window.slots[index])
        return true;
    sl_window.slots[index] = (struct sl_slot *)sl_buffer_map();
    team.nodes[index] = SL_UNPINNED;
    return sl_window.slots[index] != NULL;
}

static bool equip(unsigned threads) {
    sl_window.capacity = sl_settings_window(threads);
    for (unsigned i = 0; i < sl_window.capacity; i++)
        if (!equip_slot(i))
            return false;
    for (unsigned i = 0; i < threads; i++)
        if (!equip_worker(&team.workers[i], i))
            return false;
    return sl_marks_create() && sl_registry_prepare();
}

/* A slot is bound to the node of the worker that prefers it. */
static void bind_memory(unsigned threads) {
    for (unsigned i = 0; i < sl_window.capacity; i++) {
        int node = sl_placement_node(team.cpus[i % threads]);
        if (node == SL_UNPINNED || node == team.nodes[i])
            continue;
        team.nodes[i] = node;
        struct sl_range memory = sl_buffer_memory(&sl_window.slots[i]->buffer);
        sl_placement_bind(memory.begin, memory.size, node);
        if (i < threads)
            sl_placement_bind(team.workers[i].fiber.stack, team.workers[i].fiber.size, node);
    }
    sl_marks_interleave();
}

/* Reading the topology takes milliseconds, which a program's first short loops would not repay. */
static void place(unsigned threads) {
    if (sl_settings.fallback && sl_settings.bind == SL_BIND_CLOSE && team.worked < WORTH_PLACING) {
        sl_placement_guess(team.cpus, threads);
        return;
    }
    sl_placement_plan(team.cpus, threads);
    if (sl_placement_has_nodes())
        bind_memory(threads);
}

bool sl_team_is_cold(void) {
    return !AO_load(&team.warm);
}

const char *sl_team_acquire(unsigned threads) {
    uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
    if (sl_worker || (owner && !abandoned(frame)))
        return "nested in another marked loop";
    sl_signals_hold();
    if (!owner && !sl_try_lock(&team.ownership)) {
        sl_signals_restore_mask();
        return "another thread's loop has the workers";
    }
    owner = true;
    team.homeward = NULL;
    team.entry_frame = frame;
    specloop_abi_context = NULL;

    fenv_t environment;
    feholdexcept(&environment);
    if (sl_team_is_cold()) {
        pthread_atfork(NULL, NULL, after_fork_in_child);
        team.has_exit_key = !pthread_key_create(&team.exit_key, at_thread_exit);
    }
    if (team.has_exit_key)
        pthread_setspecific(team.exit_key, &team);
    AO_store(&team.warm, 1);
    bool equipped = equip(threads);
    if (equipped && threads > 1)
        place(threads);
    fesetenv(&environment);
    if (equipped)
        return NULL;
    sl_team_release();
    sl_signals_restore_mask();
    return "no memory for the buffers";
}

void sl_team_release(void) {
    owner = false;
    sl_unlock(&team.ownership);
}

bool sl_team_run(void) {
    struct sl_phase *phase = &sl_window.phase;
    struct sl_worker *caller = sl_window.caller = &team.workers[0];
    uint64_t started = sl_now();
    fegetenv(&team.environment);
    team.locale = uselocale((locale_t)0);
    phase->float_flags = fetestexcept(FE_ALL_EXCEPT);
    sl_signals_take(on_fault, caller->signal_stack);

    sl_lock(&sl_window.lock);
    team.threads = phase->threads;
    sl_window.spin = phase->threads <= sl_settings.usable_cpus ? SPIN : CROWDED_SPIN;
    sl_unlock(&sl_window.lock);
    sl_window_open();
    summon(phase->threads);
    bool pinned = phase->threads > 1 && team.cpus[0] != SL_UNPINNED;
    pinned = pinned && sl_placement_pin(team.cpus[0]);
    take_part(caller);
    for (unsigned active = leave(1); active; active = leave(0))
        sl_event_wait(&caller->event, sl_window.spin, 0);

    team.worked += sl_now() - started;
    sl_shortcuts_resume();
    if (pinned)
        sl_placement_pin(SL_UNPINNED);
    fesetenv(&team.environment);
    feraiseexcept(phase->float_flags & ~fetestexcept(FE_ALL_EXCEPT));
    return team.homeward != NULL;
}

void sl_team_finish_chunk(void) {
    specloop_abi_context = &team.homeward->buffer.context;
    sl_fiber_switch(&team.workers[0].home, &team.homeward->runner->fiber);
    specloop_abi_context = NULL;
    team.homeward = NULL;
}
