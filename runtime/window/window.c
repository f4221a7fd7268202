/* Every change to the window, each under its lock. The invariants are in window.h. */
#include "window/window.h"

#include "observe/observe.h"
#include "os/signals.h"

#include <string.h>

enum { SIGNAL_CHECK = 2 * SL_MILLISECOND, HOLD_CHECK = 100 * SL_MILLISECOND };

struct sl_window sl_window;

static struct sl_window *const window = &sl_window;
static struct sl_phase *const phase = &sl_window.phase;

static void lock(void) {
    sl_noise();
    sl_observe_lock(&window->lock);
}

static void unlock(void) {
    sl_unlock(&window->lock);
    sl_noise();
}

static bool empty(void) {
    return window->oldest == window->next;
}

static void wake_one(void) {
    if (!window->idle_count)
        return;
    struct sl_worker *worker = window->idle[--window->idle_count];
    worker->idle = false;
    sl_event_post(&worker->event);
}

static void close_window(void) {
    window->open = false;
    while (window->idle_count)
        wake_one();
}

/* Release: partner of the acquire with which the runner reads its attention (W1). */
static void alert(struct sl_slot *slot, AO_t bits) {
    volatile AO_t *attention = &slot->buffer.context.attention;
    AO_store_release(attention, AO_load(attention) | bits);
    if (slot->waiting)
        sl_event_post(&slot->runner->event);
}

static void end_hold(struct sl_slot *slot) {
    if (slot->held)
        alert(slot, SPECLOOP_OLDEST);
    slot->held = false;
}

static void set_status(struct sl_slot *slot, enum sl_status status) {
    enum sl_status old = window->status[slot->index];
    window->orphans += (status == SL_ORPHANED) - (old == SL_ORPHANED);
    if ((status == SL_PARKED) != (old == SL_PARKED) && slot->exit)
        window->exits += status == SL_PARKED ? 1 : -1;
    window->status[slot->index] = status;
}

static void free_slot(struct sl_slot *slot) {
    set_status(slot, SL_FREE);
    sl_counts_add(&phase->counts, &slot->counts);
    slot->counts = (struct sl_counts){0};
}

static void discard_from(AO_t first) {
    for (AO_t number = first; number != window->next; number++) {
        struct sl_slot *slot = sl_window_slot(number);
        if (window->status[slot->index] == SL_RUNNING) {
            alert(slot, SPECLOOP_DISCARDED);
        } else {
            set_status(slot, SL_RUNNING);
            sl_chunk_squash(slot);
            free_slot(slot);
        }
    }
    AO_store(&window->oldest, window->next);
}

void sl_window_open(void) {
    lock();
    window->claimed = phase->first;
    window->closing = false;
    window->marking = sl_detection_marks(&phase->lessons.detection);
    window->mode = sl_observed() ? sl_observe_mode() : SL_LIVE;
    window->active = 1;
    window->open = true;
    /* A chunk that jumped out of the last loop never gave its slot back. */
    memset(window->status, SL_FREE, window->capacity);
    unlock();
}

/* The index of a free slot, or -1. Prefers the worker's own, whose memory is near it. */
static int find_free(const struct sl_worker *worker) {
    for (unsigned i = worker->index; i < window->capacity; i += phase->threads)
        if (window->status[i] == SL_FREE)
            return (int)i;
    unsigned char *any = memchr(window->status, SL_FREE, window->capacity);
    return any ? (int)(any - window->status) : -1;
}

/* A slot's first page faults are taken by a worker that has nothing else to do, and outside the
 * locks, so that they hold up no chunk. Called and returns with both locks held. */
static void build(unsigned index) {
    struct sl_slot *slot = window->slots[index];
    window->status[index] = SL_RUNNING;
    unlock();
    sl_unlock(&window->claim_lock);
    sl_buffer_build(&slot->buffer, sizeof *slot);
    slot->index = index;
    sl_lock(&window->claim_lock);
    lock();
    window->status[index] = SL_FREE;
    window->built[index] = true;
}

static struct sl_slot *adopt_orphan(const struct sl_worker *worker) {
    for (AO_t number = window->oldest; window->orphans; number++) {
        struct sl_slot *slot = sl_window_slot(number);
        if (window->status[slot->index] == SL_ORPHANED) {
            if (slot->mode != SL_LIVE && slot->runner == worker) /* it has passed this one on */
                return NULL;
            set_status(slot, SL_RUNNING);
            return slot;
        }
    }
    return NULL;
}

static bool more_to_claim(void) {
    if (window->closing || (window->mode != SL_LIVE && !empty()))
        return false;
    return empty() || !(window->exits || window->cursor_ended || window->claimed == phase->bound);
}

/* The index of the slot that the worker's next chunk would take, or -1. */
static int vacancy(const struct sl_worker *worker) {
    return more_to_claim() ? find_free(worker) : -1;
}

static struct sl_slot *start_chunk(const struct sl_worker *worker) {
    int index = vacancy(worker);
    if (index < 0)
        return NULL;
    struct sl_slot *slot = window->slots[index];
    if (empty()) { /* nothing to predict: the state is the true one, and stands still */
        memcpy(window->cursor, phase->state, phase->loop->predicted_end);
        window->cursor_ended = false;
    }
    struct sl_position position = {
        .first = window->claimed,
        .remaining = phase->bound > window->claimed ? phase->bound - window->claimed : 0,
        .requested = phase->requested_chunk,
        .cost = phase->lessons.governor.cost,
        .threads = phase->threads,
    };
    slot->size = sl_max(phase->schedule->size(&phase->lessons.pace, &position), 1);
    if (position.remaining)
        slot->size = sl_min(slot->size, position.remaining);
    slot->stage = SL_FRESH;
    slot->violated = slot->homeward = false;
    slot->buffer.in_place = false;
    slot->mode = window->mode;
    slot->held = slot->mode == SL_BUFFERED || slot->mode == SL_MARKED;
    slot->buffer.probed = slot->mode == SL_PROBED;
    slot->buffer.marking = slot->mode == SL_LIVE ? window->marking : slot->mode >= SL_MARKED;
    AO_store(&slot->producers, 0);
    AO_store(&slot->buffer.context.attention, empty() && !slot->held ? SPECLOOP_OLDEST : 0);
    AO_store(&slot->number, window->next);
    set_status(slot, SL_RUNNING);
    AO_short_store(&window->ring[window->next % SL_MAX_WINDOW], (unsigned short)slot->index);
    /* Release: whoever sees the number in sl_marks_write finds a built slot in the ring. */
    AO_store_release(&window->next, window->next + 1);
    window->claimed += slot->size;
    return slot;
}

static void leave_idle_list(struct sl_worker *worker) {
    for (unsigned i = 0; worker->idle; i++)
        if (window->idle[i] == worker) {
            window->idle[i] = window->idle[--window->idle_count];
            worker->idle = false;
        }
}

/* Only the thread that entered the loop sees the signals that are held back for it. */
static bool signal_waiting(const struct sl_worker *worker) {
    static uint64_t next_check;
    if (worker != window->caller || sl_now() < next_check)
        return false;
    next_check = sl_now() + SIGNAL_CHECK / 2;
    return sl_signals_pending();
}

struct sl_slot *sl_window_claim(struct sl_worker *worker) {
    for (;;) {
        sl_errand_serve(worker);
        bool interrupted = signal_waiting(worker);
        sl_observe(worker, SL_SCHEDULING);
        sl_observe_lock(&window->claim_lock);
        lock();
        leave_idle_list(worker);
        for (int index; window->open && (index = vacancy(worker)) >= 0 && !window->built[index];)
            build((unsigned)index);
        if (window->mode != SL_LIVE && !empty() && sl_observe_overdue())
            end_hold(sl_window_slot(window->oldest));
        window->closing |= interrupted;
        if (interrupted && empty())
            close_window();
        bool open = window->open;
        struct sl_slot *orphan = open ? adopt_orphan(worker) : NULL;
        struct sl_slot *slot = open && !orphan ? start_chunk(worker) : NULL;
        worker->claimed = orphan ? orphan : slot;
        if (open && !orphan && !slot) {
            worker->idle = true;
            window->idle[window->idle_count++] = worker;
        } else if (open && window->idle_count && (window->orphans || vacancy(worker) >= 0)) {
            wake_one();
        }
        unlock();
        if (slot) {
            memcpy(slot->start, window->cursor, phase->loop->predicted_end);
            window->cursor_ended = sl_chunk_scout(worker, slot->size);
        }
        sl_unlock(&window->claim_lock);
        if (!open || orphan || slot)
            return orphan ? orphan : slot;
        sl_observe(worker, SL_SPINNING);
        uint64_t limit = sl_settings.trace ? HOLD_CHECK : 0;
        sl_event_wait(&worker->event, window->spin,
                      worker == window->caller ? SIGNAL_CHECK : limit);
    }
}

bool sl_window_park(struct sl_slot *slot) {
    lock();
    bool passes = slot->held && window->idle_count && sl_stages_pass_on(slot);
    end_hold(slot);
    bool quiet = !AO_load(&slot->buffer.context.attention);
    if (quiet)
        set_status(slot, SL_PARKED);
    if (passes) {
        set_status(slot, SL_ORPHANED);
        wake_one();
    }
    unlock();
    return quiet || passes;
}

void sl_window_wait(struct sl_slot *slot) {
    sl_observe(slot->runner, SL_SPINNING);
    for (bool quiet = true; quiet;) {
        lock();
        end_hold(slot);
        slot->waiting = quiet = !AO_load(&slot->buffer.context.attention);
        unlock();
        if (quiet)
            sl_event_wait(&slot->runner->event, window->spin, 0);
    }
}

void sl_window_restart(struct sl_slot *slot) {
    volatile AO_t *attention = &slot->buffer.context.attention;
    sl_chunk_squash(slot);
    slot->stage = SL_FRESH;
    lock();
    slot->counts.violations += slot->violated;
    slot->counts.early_squashes++;
    slot->violated = false;
    AO_store(&slot->producers, 0);
    AO_store(attention, AO_load(attention) & ~(AO_t)SPECLOOP_SQUASHED);
    unlock();
}

/* A slot that has another runner by now only makes that one look into its own mailbox. */
bool sl_window_summon(struct sl_worker *worker) {
    bool listens = true;
    lock();
    struct sl_slot *slot = worker->claimed;
    if (slot && window->status[slot->index] == SL_RUNNING && slot->number > window->oldest) {
        /* Only inner loops and calls poll. */
        listens = slot->waiting || phase->loop->flags & SPECLOOP_OPEN_ENDED;
        if (listens)
            alert(slot, SPECLOOP_ERRAND);
    } else if (worker->idle) {
        sl_event_nudge(&worker->event);
    }
    unlock();
    return listens;
}

void sl_window_heard(struct sl_slot *slot) {
    volatile AO_t *attention = &slot->buffer.context.attention;
    lock();
    AO_store(attention, AO_load(attention) & ~(AO_t)SPECLOOP_ERRAND);
    unlock();
}

void sl_window_release(struct sl_slot *slot) {
    lock();
    free_slot(slot);
    unlock();
}

static void squash(struct sl_slot *slot) {
    alert(slot, SPECLOOP_SQUASHED);
    if (window->status[slot->index] == SL_PARKED) {
        set_status(slot, SL_ORPHANED);
        wake_one();
    }
}

void sl_window_squash(struct sl_slot *slot, AO_t number, AO_t version) {
    lock();
    if (number > window->oldest && AO_load(&slot->number) == number &&
        AO_load(&slot->buffer.version) == version) {
        slot->violated = true;
        squash(slot);
        /* Whoever was forwarded a value by a squashed chunk goes with it. */
        AO_t squashed = (AO_t)1 << number % 64;
        while (++number != window->next) {
            slot = sl_window_slot(number);
            if (sl_settings.squash == SL_SQUASH_INCLUSIVE || AO_load(&slot->producers) & squashed) {
                squash(slot);
                squashed |= (AO_t)1 << number % 64;
            }
        }
    }
    unlock();
}

void sl_window_violated(void) {
    if (sl_settings.squash != SL_SQUASH_INCLUSIVE)
        return;
    lock();
    for (AO_t number = window->oldest + 1; number != window->next; number++)
        squash(sl_window_slot(number));
    unlock();
}

/* Lets the schedule, the choice of detection and the governor learn from a commit. */
static void learn(const struct sl_slot *slot) {
    uint64_t now = sl_now(), elapsed = now - phase->clock;
    struct sl_outcome outcome = {
        .iterations = sl_max(slot->done, 1),
        .nanoseconds = slot->nanoseconds,
        .lines = slot->lines,
        .violated = slot->counts.violations != 0,
    };
    phase->clock = now;
    if (slot->mode != SL_LIVE) /* the observer's chunks say nothing of how the loop does */
        return;
    if (phase->schedule->observe)
        phase->schedule->observe(&phase->lessons.pace, &outcome);
    sl_detection_observe(&phase->lessons.detection, &slot->counts, elapsed, phase->threads);
    window->marking = sl_detection_marks(&phase->lessons.detection);
    /* Until a worker has joined, the caller runs in place alone, and there is nothing to judge. */
    if (window->active > 1)
        window->closing |= !sl_governor_parallel(&phase->lessons.governor, &slot->counts, elapsed);
}

struct sl_slot *sl_window_commit(struct sl_slot *slot) {
    struct sl_slot *inherited = NULL;
    lock();
    phase->exit = slot->exit;
    if (!slot->homeward)
        learn(slot);
    if (sl_observed())
        window->mode = sl_observe_commit(slot);
    free_slot(slot);
    if (slot->homeward) {
        /* The window is closed already. */
    } else if (slot->exit || (window->closing && window->oldest + 1 == window->next)) {
        discard_from(window->oldest + 1);
        close_window();
    } else {
        AO_store(&window->oldest, window->oldest + 1);
        if (!empty()) {
            struct sl_slot *successor = sl_window_slot(window->oldest);
            alert(successor, SPECLOOP_OLDEST);
            if (window->status[successor->index] != SL_RUNNING) {
                set_status(successor, SL_RUNNING);
                inherited = successor;
            }
        }
        if (inherited) /* otherwise this worker claims next, and passes the word on */
            wake_one();
    }
    unlock();
    /* A caller that inherits chunk after chunk never comes to claim one. */
    if (inherited && signal_waiting(sl_worker)) {
        lock();
        window->closing = true;
        unlock();
    }
    return inherited;
}

void sl_window_rewind(struct sl_slot *slot) {
    lock();
    slot->counts.violations++;
    sl_governor_mispredicted(&phase->lessons.governor);
    free_slot(slot);
    discard_from(window->oldest + 1);
    window->claimed = phase->first + phase->counts.iterations;
    if (window->closing)
        close_window();
    unlock();
}

void sl_window_abandon(void) {
    lock();
    phase->counts.serializations++;
    discard_from(window->oldest + 1);
    close_window();
    unlock();
}
