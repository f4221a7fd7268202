/* specloop_for and its companions: the public API, written against the same ABI as the pass. */
#include "specloop.h"

#include "window/window.h"

#include <string.h>

struct inputs {
    specloop_body *body;
    void *argument;
    uint64_t count;
};

enum { FINISHED = 1, STOPPED };

static uint32_t run(const struct inputs *inputs, uint64_t *next, uint64_t *count,
                    const volatile AO_t *attention) {
    uint64_t limit = *count;
    *count = 0;
    do {
        ++*count;
        if (inputs->body(*next, inputs->argument))
            return STOPPED;
        if (++*next == inputs->count)
            return FINISHED;
    } while (*count < limit && !(attention && AO_load(attention) & ~(AO_t)SPECLOOP_ERRAND));
    return 0;
}

static uint32_t run_plainly(const void *inputs, void *state, uint64_t *count) {
    return run(inputs, state, count, NULL);
}

static uint32_t run_attentively(const void *inputs, void *state, uint64_t *count) {
    return run(inputs, state, count, &specloop_abi_context->attention);
}

static uint32_t scout(const void *inputs, void *state, uint64_t count) {
    (void)inputs;
    *(uint64_t *)state += count;
    return 0;
}

static void merge(void *state, const void *chunk_state) {
    memcpy(state, chunk_state, sizeof(uint64_t));
}

uint64_t specloop_for(const specloop_options *options, uint64_t count, specloop_body *body,
                      void *argument) {
    specloop_options chosen = {0};
    if (options)
        memcpy(&chosen, options, sl_min(options->size, sizeof chosen));
    struct specloop_loop loop = {
        .version = SPECLOOP_ABI_VERSION,
        .file = chosen.file ? chosen.file : "specloop_for",
        .line = chosen.line,
        .schedule = chosen.schedule,
        .chunk = sl_min(chosen.chunk, SL_MAX_CHUNK),
        .threads = chosen.threads,
        .flags = SPECLOOP_OPEN_ENDED,
        .predicted_end = sizeof(uint64_t),
        .guessed_end = sizeof(uint64_t),
        .state_size = sizeof(uint64_t),
        .general = {run_attentively, run_plainly},
        .scout = scout,
        .merge = merge,
    };
    struct inputs inputs = {body, argument, count};
    uint64_t next = 0;
    int64_t credit;
    struct specloop_call call = {
        .loop = &loop, .inputs = &inputs, .state = &next, .bound = count, .credit = &credit};
    if (!count)
        return 0;
    /* Inside another loop's chunk, this one is part of that chunk. */
    uint32_t exit = SPECLOOP_RUN_ORIGINAL;
    while (!sl_worker && !(exit = specloop_abi_step(&call)))
        call.exit = run_plainly(&inputs, &next, &call.count);
    if (exit == SPECLOOP_RUN_ORIGINAL)
        run_plainly(&inputs, &next, &count);
    return next;
}

/* The buffer that accesses must go through, or NULL. */
static struct sl_buffer *observing_buffer(void) {
    if (!sl_worker)
        return NULL;
    struct sl_buffer *buffer = sl_buffer_of(specloop_abi_context);
    specloop_abi_poll(&buffer->context);
    return sl_buffer_is_plain(buffer) ? NULL : buffer;
}

void specloop_load(void *local, const void *shared, size_t size) {
    struct sl_buffer *buffer = observing_buffer();
    if (buffer)
        sl_access_read(buffer, local, shared, size);
    else if (size)
        memcpy(local, shared, size);
}

void specloop_store(void *shared, const void *local, size_t size) {
    struct sl_buffer *buffer = observing_buffer();
    if (buffer)
        sl_access_write(buffer, shared, local, size);
    else if (size)
        memcpy(shared, local, size);
}

void specloop_poll(void) {
    observing_buffer();
}

void specloop_serialize(void) {
    if (sl_worker)
        specloop_abi_serialize(specloop_abi_context);
}
