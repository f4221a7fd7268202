/* One chunk's life: executed on a buffer, perhaps squashed and executed again, validated as the
 * oldest, finished in place. */
#include "observe/observe.h"

#include <errno.h>
#include <fenv.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* No library sets errno to this, so finding it there means that the chunk has not set errno. */
enum { ERRNO_UNSET = INT_MIN + 1, STACK_MARGIN = 256 << 10 };
/* Any value would do: a store whose mask happens to match only takes the slow path. */
#define NO_TRAP ((uint64_t)0x5a5a5a5a5a5a5a5a)

SL_THREAD_LOCAL struct sl_worker *sl_worker;
__thread struct specloop_context *specloop_abi_context;

static struct sl_phase *const phase = &sl_window.phase;

/* Acquire: partner of the release in alert. */
static AO_t attention(const struct sl_slot *slot) {
    return AO_load_acquire(&slot->buffer.context.attention);
}

_Noreturn void sl_chunk_fail(struct sl_buffer *buffer) {
    siglongjmp(*sl_slot_of(&buffer->context)->runner->containment, 1);
}

void sl_chunk_need_stack(struct sl_buffer *buffer) {
    if (!buffer->in_place && (uintptr_t)__builtin_frame_address(0) - buffer->stack < STACK_MARGIN)
        sl_chunk_fail(buffer);
}

/* Guesses: the oldest chunk may be writing these very bytes, and validation checks the result. */
static SL_RACY void guess(void *to, const volatile void *from, size_t size) {
    for (size_t i = 0; i < size; i++)
        ((unsigned char *)to)[i] = ((const volatile unsigned char *)from)[i];
}

int specloop_abi_get_errno(struct specloop_context *context) {
    struct sl_slot *slot = sl_slot_of(context);
    if (sl_errno() == ERRNO_UNSET && !slot->buffer.in_place) {
        guess(&slot->errno_guess, &phase->error_number, sizeof(int));
        slot->guessed_errno = true;
        sl_set_errno(slot->errno_guess);
    }
    return sl_errno();
}

void specloop_abi_set_errno(int value) {
    sl_set_errno(value);
}

/* Flags are sticky, so only those that no committed chunk has raised can do harm. */
static SL_NOINLINE void forget_float_flags(void) {
    int committed;
    guess(&committed, &phase->float_flags, sizeof committed);
    int stray = fetestexcept(FE_ALL_EXCEPT) & ~committed;
    if (stray)
        feclearexcept(stray);
}

static void begin(struct sl_slot *slot) {
    struct sl_buffer *buffer = &slot->buffer;
    sl_buffer_clear(buffer);
    buffer->plain_limit = buffer->marking ? 0 : SL_MAX_LINES;
    buffer->context.store_trap = buffer->marking ? SL_ALL_BYTES : NO_TRAP;
    slot->done = slot->lines = slot->nanoseconds = 0;
    slot->exit = 0;
    slot->guessed_errno = false;
    buffer->context.place = NULL;
    forget_float_flags();
    slot->started = sl_now();
}

static void run_speculative_body(struct sl_slot *slot, uint64_t count) {
    slot->exit = phase->version->speculative(phase->inputs, slot->state, &count);
    slot->done += count;
}

static void speculate(struct sl_slot *slot) {
    const struct specloop_loop *loop = phase->loop;
    sl_observe(slot->runner, SL_SPECULATING);
    begin(slot);
    guess(slot->start + loop->predicted_end, (unsigned char *)phase->state + loop->predicted_end,
          loop->guessed_end - loop->predicted_end);
    memcpy(slot->state, slot->start, loop->guessed_end);
    slot->stage = SL_EXECUTED;
    slot->author = slot->runner;
    sl_set_errno(ERRNO_UNSET);
    run_speculative_body(slot, slot->size);
    if (!slot->buffer.in_place && (slot->exit || slot->done == slot->size))
        sl_digest_make(&slot->buffer);
    if (!slot->buffer.in_place)
        sl_observe(slot->runner, SL_SCHEDULING);
    slot->error_number = sl_errno();
    slot->float_flags = fetestexcept(FE_ALL_EXCEPT);
    slot->nanoseconds = sl_now() - slot->started;
    slot->counts.speculative_iterations = slot->done;
}

static void go_in_place(struct sl_slot *slot) {
    slot->runner->containment = NULL;
    slot->buffer.in_place = true;
    slot->buffer.plain_limit = 0;
    /* While marks are in use the chunk stays in its speculative clone, whose stores look at them.
     */
    AO_store(&slot->buffer.context.attention, slot->buffer.marking ? 0 : SPECLOOP_IN_PLACE);
}

static void observe_in_place(struct sl_slot *slot) {
    sl_observe(slot->runner, slot->buffer.marking ? SL_RUNNING_CHECKED : SL_RUNNING_PLAINLY);
}

/* W2. Validates the oldest chunk and makes what it has done so far real, or fails it. */
static void promote(struct sl_slot *slot, int error_number) {
    sl_noise();
    sl_observe(slot->runner, SL_COMMITTING);
    enum sl_verdict verdict = SL_STALE;
    if (memcmp(slot->start, phase->state, phase->loop->predicted_end) != 0)
        sl_chunk_fail(&slot->buffer); /* counted when the window is rewound */
    bool guessed = !memcmp(slot->start, phase->state, phase->loop->guessed_end) &&
                   (!slot->guessed_errno || slot->errno_guess == phase->error_number);
    slot->lines = slot->buffer.line_count;
    bool delegated = guessed && sl_errand_ask(slot, &verdict);
    if (guessed && !delegated)
        verdict = sl_buffer_validate(&slot->buffer, &slot->counts.forwards);
    slot->counts.violations += verdict == SL_STALE;
    if (verdict == SL_STALE)
        sl_window_violated();
    if (verdict != SL_VALID)
        sl_chunk_fail(&slot->buffer);
    go_in_place(slot);
    if (!delegated)
        sl_buffer_flush_lines(&slot->buffer);
    sl_buffer_flush_rest(&slot->buffer, phase->state);
    sl_set_errno(error_number == ERRNO_UNSET ? phase->error_number : error_number);
    sl_output_emit(&slot->buffer);
}

/* Runs an errand in the middle of an execution. */
static void turn_aside(struct sl_slot *slot) {
    sl_chunk_need_stack(&slot->buffer);
    sl_observe(slot->runner, SL_SCHEDULING);
    bool unharmed = sl_errand_serve(slot->runner);
    sl_window_heard(slot);
    if (!unharmed)
        sl_chunk_fail(&slot->buffer);
    sl_observe(slot->runner, SL_SPECULATING);
}

void specloop_abi_poll(struct specloop_context *context) {
    struct sl_slot *slot = sl_slot_of(context);
    AO_t bits = attention(slot);
    for (; bits & SPECLOOP_ERRAND; bits = attention(slot))
        turn_aside(slot);
    if (bits & (SPECLOOP_SQUASHED | SPECLOOP_DISCARDED))
        sl_chunk_fail(&slot->buffer);
    if (bits & SPECLOOP_OLDEST) {
        sl_chunk_need_stack(&slot->buffer);
        promote(slot, sl_errno());
        observe_in_place(slot);
    }
}

int specloop_abi_promote(struct specloop_context *context) {
    if (AO_load(&context->attention) != SPECLOOP_IN_PLACE)
        specloop_abi_poll(context);
    return AO_load(&context->attention) == SPECLOOP_IN_PLACE;
}

void sl_chunk_await_turn(struct sl_slot *slot) {
    while (!slot->buffer.in_place) {
        sl_chunk_need_stack(&slot->buffer);
        sl_window_wait(slot);
        specloop_abi_poll(&slot->buffer.context);
    }
}

void sl_chunk_overflow(struct sl_buffer *buffer) {
    /* A loop may be reading a snapshot, which would not show the writes made in place. */
    if (buffer->snapshot_count)
        sl_chunk_fail(buffer);
    sl_chunk_await_turn(sl_slot_of(&buffer->context));
}

char *specloop_abi_log_full(struct specloop_context *context) {
    struct sl_buffer *buffer = sl_buffer_of(context);
    sl_chunk_overflow(buffer);
    sl_buffer_replay(buffer, phase->state);
    return context->log_next;
}

void specloop_abi_serialize(struct specloop_context *context) {
    struct sl_slot *slot = sl_slot_of(context);
    sl_chunk_await_turn(slot);
    sl_buffer_replay(&slot->buffer, phase->state);
    if (slot->homeward)
        return;
    slot->homeward = true;
    slot->buffer.marking = slot->buffer.probed = false;
    go_in_place(slot);
    phase->error_number = sl_errno();
    phase->float_flags |= fetestexcept(FE_ALL_EXCEPT);
    sl_window_abandon();
    if (sl_observed())
        sl_observe_serialization(slot);
    sl_team_go_home(slot);
}

void specloop_abi_surprise(struct specloop_context *context) {
    specloop_abi_serialize(context);
    phase->surprised = true;
}

void specloop_abi_astray(struct specloop_context *context) {
    if (!sl_buffer_of(context)->in_place)
        sl_chunk_fail(sl_buffer_of(context));
}

void *specloop_abi_large_frame(struct specloop_context *context, size_t size, size_t alignment) {
    struct sl_slot *slot = sl_slot_of(context);
    specloop_abi_astray(context);
    int saved = sl_errno();
    void **block = size < SIZE_MAX / 2 ? (void **)malloc(size + alignment + sizeof *block) : NULL;
    if (!block) {
        sl_set_errno(ENOMEM);
        return NULL; /* a local faults at its first use, as in a stack overflow */
    }
    sl_set_errno(saved);
    *block = slot->large_frames;
    slot->large_frames = (void *)block;
    return (void *)(((uintptr_t)(block + 1) + alignment - 1) & -alignment);
}

void sl_chunk_squash(struct sl_slot *slot) {
    if (sl_observed())
        sl_laps_squash(slot);
    slot->counts.squashes += slot->stage == SL_EXECUTED;
    slot->counts.speculative_iterations = 0;
    slot->stage = SL_FAILED;
    slot->exit = 0;
    sl_buffer_clear(&slot->buffer);
}

bool sl_chunk_scout(struct sl_worker *worker, uint64_t iterations) {
    sigjmp_buf containment;
    volatile bool ends = true;
    if (!sigsetjmp(containment, 0)) {
        worker->containment = &containment;
        ends = phase->loop->scout(phase->inputs, sl_window.cursor, iterations) != 0;
    }
    worker->containment = NULL;
    return ends;
}

static void fold_state(struct sl_slot *slot) {
    sl_buffer_replay(&slot->buffer, phase->state);
    phase->loop->merge(phase->state, slot->state);
}

static void run_checked(struct sl_slot *slot, uint64_t count) {
    memcpy(slot->state, phase->state, phase->loop->guessed_end);
    run_speculative_body(slot, count);
    fold_state(slot);
}

static void run_rest_in_place(struct sl_slot *slot) {
    while (!slot->exit && slot->done < slot->size) {
        observe_in_place(slot);
        if (slot->buffer.probed) {
            sl_probe_before_iteration(slot);
            run_checked(slot, 1);
            sl_probe_after_iteration(slot);
        } else if (slot->buffer.marking) {
            run_checked(slot, slot->size - slot->done);
        } else {
            uint64_t count = slot->size - slot->done;
            slot->exit = phase->version->in_place(phase->inputs, phase->state, &count);
            slot->done += count;
        }
    }
}

static struct sl_slot *finish(struct sl_slot *slot) {
    if (slot->stage == SL_EXECUTED) {
        slot->started = sl_now() - slot->nanoseconds;
        sl_observe(slot->runner, SL_COMMITTING);
        if (!slot->buffer.in_place) {
            forget_float_flags();
            promote(slot, slot->error_number);
            if (slot->float_flags & ~fetestexcept(FE_ALL_EXCEPT))
                feraiseexcept(slot->float_flags);
        }
        fold_state(slot);
    } else if (memcmp(slot->start, phase->state, phase->loop->predicted_end) != 0) {
        sl_window_rewind(slot);
        return NULL;
    } else {
        begin(slot);
        go_in_place(slot);
        sl_set_errno(phase->error_number);
    }
    run_rest_in_place(slot);
    sl_observe(slot->runner, SL_SCHEDULING);

    while (slot->large_frames) {
        void *block = slot->large_frames;
        slot->large_frames = *(void **)block;
        free(block);
    }
    phase->error_number = sl_errno();
    phase->float_flags |= fetestexcept(FE_ALL_EXCEPT);
    slot->nanoseconds = sl_now() - slot->started;
    slot->counts.iterations = slot->counts.parallel_iterations = slot->done;
    slot->counts.chunks = 1;
    return sl_window_commit(slot);
}

struct sl_slot *sl_chunk_run(struct sl_worker *worker, struct sl_slot *slot) {
    sigjmp_buf containment;
    worker->slot = slot;
    slot->runner = worker;
    slot->buffer.stack = (uintptr_t)worker->fiber.stack;
    slot->buffer.stack_size = worker->fiber.size;
    specloop_abi_context = &slot->buffer.context;
    if (sigsetjmp(containment, 0))
        sl_chunk_squash(slot);
    worker->containment = &containment;

    while (!slot->buffer.in_place) {
        sl_noise();
        AO_t bits = attention(slot);
        if (bits & SPECLOOP_DISCARDED) {
            sl_chunk_squash(slot);
            sl_window_release(slot);
            return NULL;
        }
        if (bits & SPECLOOP_ERRAND) {
            sl_errand_serve(worker);
            sl_window_heard(slot);
        } else if (bits & SPECLOOP_SQUASHED) {
            sl_window_restart(slot);
        } else if (bits & SPECLOOP_OLDEST) {
            break;
        } else if (slot->stage == SL_FRESH) {
            speculate(slot);
        } else if (sl_window_park(slot)) {
            return NULL;
        }
    }
    return finish(slot);
}
