/* What only compiled loops use: predicted state, the log, reductions in memory and snapshots. */
#include "support.h"

#include <string.h>

/* ---- A walk over a list that it rewires, with a sum whose order matters ---- */

enum { NODES = 500, END = NODES };

struct list {
    uint64_t next[NODES];
};

struct walk {
    uint64_t node;  /* predicted */
    uint64_t scale; /* guessed */
    uint64_t sum;   /* logged */
};

struct term {
    specloop_replay *replay;
    uint64_t value;
};

/* Moves on, now and then unlinking a node ahead. Returns the term of the sum. */
static uint64_t visit(struct list *list, struct walk *walk) {
    uint64_t node = walk->node, next = load(&list->next[node]);
    if (node % 23 == 0 && next != END && (next = load(&list->next[next])) != END)
        store(&list->next[node], next);
    walk->scale += node % 31 == 0;
    walk->node = load(&list->next[node]);
    return node * walk->scale;
}

static const char *add_term(void *state, const char *record) {
    struct walk *walk = state;
    walk->sum = mix(walk->sum + ((const struct term *)record)->value);
    return record + sizeof(struct term);
}

static uint32_t walk_in_place(const void *inputs, void *state, uint64_t *count) {
    struct walk *walk = state;
    uint64_t limit = *count;
    for (*count = 0; *count < limit && walk->node != END; ++*count)
        add_term(walk, (const char *)&(struct term){.value = visit((struct list *)inputs, walk)});
    if (sl_worker)
        nap();
    return walk->node == END;
}

static void log_term(struct specloop_context *context, uint64_t value) {
    char *record = context->log_next;
    if (record + sizeof(struct term) > context->log_end)
        record = specloop_abi_log_full(context);
    *(struct term *)record = (struct term){add_term, value};
    context->log_next = record + sizeof(struct term);
}

static uint32_t walk_speculatively(const void *inputs, void *state, uint64_t *count) {
    struct specloop_context *context = specloop_abi_context;
    struct walk *walk = state;
    uint64_t limit = *count;
    for (*count = 0; *count < limit && walk->node != END; ++*count)
        log_term(context, visit((struct list *)inputs, walk));
    return walk->node == END;
}

/* Races with the oldest chunk's rewiring, which is why it is only a prediction. */
static SL_RACY uint32_t scout(const void *inputs, void *state, uint64_t count) {
    uint64_t *node = state;
    while (count-- && *node != END)
        *node = ((const struct list *)inputs)->next[*node];
    return *node == END;
}

static UNCHECKED uint32_t faulty_scout(const void *inputs, void *state, uint64_t count) {
    volatile uintptr_t nowhere = 8;
    return *(uint64_t *)state % 5 ? scout(inputs, state, count) : *(volatile uint32_t *)nowhere;
}

static void merge(void *state, const void *chunk_state) {
    memcpy(state, chunk_state, offsetof(struct walk, sum));
}

static void link_nodes(struct list *list) {
    for (uint64_t i = 0; i < NODES; i++)
        list->next[i] = i + 1;
}

static struct sl_counts check_walk(struct setup setup, bool faults) {
    static struct list list, expected_list;
    struct walk walk = {0}, expected = {0};
    link_nodes(&list);
    link_nodes(&expected_list);
    walk_in_place(&expected_list, &expected, &(uint64_t){NODES});
    specloop_options name = prepare(setup);
    struct specloop_loop loop = {.version = SPECLOOP_ABI_VERSION,
                                 .file = name.file,
                                 .line = name.line,
                                 .predicted_end = offsetof(struct walk, scale),
                                 .guessed_end = offsetof(struct walk, sum),
                                 .state_size = sizeof walk,
                                 .general = {walk_speculatively, walk_in_place},
                                 .scout = faults ? faulty_scout : scout,
                                 .merge = merge};
    int64_t credit;
    struct specloop_call call = {.loop = &loop, .inputs = &list, .state = &walk, .credit = &credit};
    assert_int_equal(specloop_abi_step(&call), 1);
    assert_memory_equal(&walk, &expected, sizeof walk);
    assert_memory_equal(&list, &expected_list, sizeof list);
    return counts_of(&name);
}

TEST(wrong_predictions_and_faulting_scouts_change_no_result) {
    struct sl_counts sum = {0};
    for (unsigned trial = 0; trial < 24; trial++) {
        struct setup setup = {.threads = 2 + trial % 3 * 3,
                              .chunk = trial % 4 * 3,
                              .marks = trial / 4 % 2 ? SL_MARKS_ON : SL_MARKS_OFF,
                              .noise = trial / 8};
        struct sl_counts counts = check_walk(setup, trial % 5 == 0);
        sl_counts_add(&sum, &counts);
    }
    assert_true(sum.speculative_iterations > 0);
    assert_true(sum.violations > 0);
}

/* ---- A loop without inner loops or calls, which looks at its attention only to pause ---- */

enum { THIRD_BEGUN };

/* One worker parks the first chunk's successor and begins the third, and only then does the other
 * commit. The third notes what first asks for its attention. */
static uint32_t flat_body(const void *inputs, void *state, uint64_t *count) {
    uint64_t i = (*(uint64_t *)state)++;
    *count = 1;
    if (i == 0)
        await_gate(THIRD_BEGUN);
    if (i == 2) {
        open_gate(THIRD_BEGUN);
        while (!(*(AO_t *)inputs = AO_load(&specloop_abi_context->attention)))
            nap();
    }
    return i == 2;
}

static uint32_t flat_scout(UNUSED const void *inputs, void *state, uint64_t count) {
    *(uint64_t *)state += count;
    return 0;
}

static void flat_merge(void *state, const void *chunk_state) {
    memcpy(state, chunk_state, sizeof(uint64_t));
}

TEST(an_errand_does_not_interrupt_a_chunk_that_never_polls) {
    specloop_options name =
        prepare((struct setup){.threads = 2, .chunk = 1, .marks = SL_MARKS_OFF, .noise = 1});
    uint64_t next = 0;
    struct specloop_loop loop = {.version = SPECLOOP_ABI_VERSION,
                                 .file = name.file,
                                 .line = name.line,
                                 .predicted_end = sizeof next,
                                 .guessed_end = sizeof next,
                                 .state_size = sizeof next,
                                 .general = {flat_body, flat_body},
                                 .scout = flat_scout,
                                 .merge = flat_merge};
    int64_t credit;
    AO_t bits = 0;
    struct specloop_call call = {
        .loop = &loop, .inputs = &bits, .state = &next, .bound = 3, .credit = &credit};
    assert_int_equal(specloop_abi_step(&call), 1);
    assert_int_equal(bits, SPECLOOP_OLDEST);
}

/* ---- Shortcuts ---- */

static void add(void *address, uint64_t a, UNUSED uint64_t b) {
    *(uint64_t *)address += a;
}

static void stir(void *address, uint64_t a, uint64_t b) {
    *(uint64_t *)address = mix(*(uint64_t *)address + a) + b;
}

struct shared {
    _Alignas(SPECLOOP_LINE) uint64_t cells[64];
    uint64_t result, repeats;
    bool touches; /* the chunk also reaches the cells in the ordinary way */
    struct specloop_reduction sum, stirring;
    struct specloop_shortcut shortcut;
};

static struct shared create(bool touches, uint64_t repeats) {
    return (struct shared){.touches = touches,
                           .repeats = repeats,
                           .sum = {.apply = add, .size = 8, .associative = 1},
                           .stirring = {.apply = stir, .size = 8}};
}

static void reduce(struct specloop_reduction *reduction, uint64_t *cell, uint64_t a) {
    if (sl_worker)
        specloop_abi_reduce(specloop_abi_context, reduction, cell, a, 1);
    else
        reduction->apply(cell, a, 1);
}

static void update_cells(void *argument) {
    struct shared *shared = argument;
    for (uint64_t i = 0; i < shared->repeats; i++)
        reduce(i % 7 ? &shared->sum : &shared->stirring, &shared->cells[mix(i) % 3], i);
    if (shared->touches)
        store(&shared->result, load(&shared->cells[1]));
}

static void change_cell(void *argument) {
    store(&((struct shared *)argument)->cells[1], 1000);
}

static struct sl_counts check_shortcut(action *use, action *predecessor, struct shared *shared) {
    struct shared expected = *shared;
    if (predecessor)
        predecessor(&expected);
    use(&expected);
    struct sl_counts counts = run_speculatively(use, predecessor, shared);
    assert_memory_equal(shared->cells, expected.cells, sizeof expected.cells);
    assert_int_equal(shared->result, expected.result);
    return counts;
}

TEST(reductions_keep_their_order_and_conflict_with_nothing) {
    for (uint64_t repeats = 50; repeats < 10 * SL_MAX_UPDATES; repeats *= 100) {
        struct shared shared = create(false, repeats);
        assert_int_equal(check_shortcut(update_cells, change_cell, &shared).squashes, 0);
    }
}

TEST(a_reduction_that_the_chunk_reads_is_given_up) {
    struct shared shared = create(true, 50);
    assert_int_equal(check_shortcut(update_cells, NULL, &shared).squashes, 1);
    assert_true(shared.sum.shortcut.failures || shared.stirring.shortcut.failures);
}

static void sum_cells(void *argument) {
    struct shared *shared = argument;
    uint64_t sum = 0;
    for (size_t round = 0; round < 2; round++) {
        const uint64_t *copy = shared->cells;
        if (sl_worker)
            copy = specloop_abi_snapshot(specloop_abi_context, &shared->shortcut, shared->cells,
                                         sizeof shared->cells, sizeof *copy, 0xff,
                                         SPECLOOP_WRITES_MEANWHILE);
        for (size_t i = 0; i < SL_COUNT(shared->cells); i++)
            sum += copy ? copy[i] : load(&shared->cells[i]);
        if (shared->touches)
            store(&shared->cells[40], 5);
    }
    store(&shared->result, sum);
}

TEST(a_snapshot_is_validated_against_predecessors_and_own_writes) {
    struct shared quiet = create(false, 0), changed = quiet, written = create(true, 0);
    quiet.cells[63] = 3;
    assert_int_equal(check_shortcut(sum_cells, NULL, &quiet).squashes, 0);
    assert_int_equal(check_shortcut(sum_cells, change_cell, &changed).violations, 1);
    assert_int_equal(check_shortcut(sum_cells, NULL, &written).squashes, 1);
    assert_int_equal(written.shortcut.suspensions, 0);
    check_shortcut(sum_cells, NULL, &written);
    assert_int_equal(written.shortcut.suspensions, 1);
}

/* ---- Slow paths of compiled accesses ---- */

static _Alignas(SPECLOOP_LINE) unsigned char bytes[3 * SPECLOOP_LINE];

/* Adds one to bytes 0, 1 and 9 from each address of the first two lines. */
static void increment_with_gaps(UNUSED void *argument) {
    const uint64_t mask = 0x203;
    struct specloop_context *context = specloop_abi_context;
    for (size_t at = 0; at < 2 * SPECLOOP_LINE; at++) {
        const unsigned char *old = specloop_abi_load(context, &bytes[at], mask);
        for (size_t i = 0; i < 10; i++)
            context->staged[at % SPECLOOP_LINE + i] = (char)(mask >> i & 1 ? old[i] + 1 : 99);
        specloop_abi_store(context, &bytes[at], mask);
    }
}

TEST(masked_accesses_straddle_lines) {
    assert_int_equal(run_speculatively(increment_with_gaps, NULL, NULL).speculative_iterations, 1);
    for (size_t i = 0; i < sizeof bytes; i++)
        assert_int_equal(bytes[i], (i < 128) + (i - 1 < 128) + (i - 9 < 128));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrong_predictions_and_faulting_scouts_change_no_result),
        cmocka_unit_test(an_errand_does_not_interrupt_a_chunk_that_never_polls),
        cmocka_unit_test(reductions_keep_their_order_and_conflict_with_nothing),
        cmocka_unit_test(a_reduction_that_the_chunk_reads_is_given_up),
        cmocka_unit_test(a_snapshot_is_validated_against_predecessors_and_own_writes),
        cmocka_unit_test(masked_accesses_straddle_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
