/* Each step of the protocol, forced by gates. Iteration 0 is the oldest chunk, and holds the others
 * in the window for as long as it waits. */
#include "support.h"

#include <string.h>
#include <sys/mman.h>

enum { WRITTEN, READ, REREAD, RELAYED, RESTARTED, RELAYED_AGAIN };

struct cells {
    _Alignas(SPECLOOP_LINE) uint64_t x;
    _Alignas(SPECLOOP_LINE) uint64_t y;
    _Alignas(SPECLOOP_LINE) uint64_t result;
    uint64_t writer; /* the iteration that writes x */
    bool parks;      /* the reader ends on a stale value, instead of running until it is squashed */
};

static int forwarding(uint64_t i, void *argument) {
    struct cells *cells = argument;
    tally(i);
    if (i == 0) {
        await_stalled(3);
    } else if (i < 3) {
        if (i == 2)
            await_gate(WRITTEN);
        /* The later writer hides one byte of the earlier, and memory supplies the other six. */
        specloop_store(&cells->x, i == 1 ? "\x11\x22" : "\x33", 3 - i);
        open_gate(i == 1 ? WRITTEN : RELAYED);
    } else {
        await_gate(RELAYED);
        store(&cells->result, load(&cells->x));
    }
    return 0;
}

TEST(a_read_takes_each_byte_from_its_nearest_writer) {
    struct cells cells = {.x = UINT64_MAX};
    struct sl_counts counts = run_loop(lockstep(4, SL_MARKS_ON), 4, forwarding, &cells);
    assert_memory_equal(&cells.result, "\x33\x22\xff\xff\xff\xff\xff\xff", 8);
    assert_int_equal(counts.forwards, 1);
    assert_int_equal(counts.violations, 0);
    assert_int_equal(executions(3), 1);
}

/* The oldest chunk goes on only when the reader has seen the new value, so no commit can be what
 * corrected it. */
static int squashing(uint64_t i, void *argument) {
    struct cells *cells = argument;
    tally(i);
    if (i == cells->writer) {
        await_gate(READ);
        if (cells->parks)
            await_stalled(2);
        store(&cells->x, 42);
    }
    if (i == 0)
        await_gate(REREAD);
    if (i == 2) {
        uint64_t x = load(&cells->x);
        open_gate(x ? REREAD : READ);
        for (; !x && !cells->parks; nap())
            specloop_poll();
        store(&cells->result, x);
    }
    return 0;
}

static void check_early_squash(uint64_t writer, bool parks) {
    struct cells cells = {.writer = writer, .parks = parks};
    struct sl_counts counts = run_loop(lockstep(3, SL_MARKS_ON), 3, squashing, &cells);
    assert_int_equal(cells.result, 42);
    assert_int_equal(executions(2), 2);
    assert_int_equal(counts.violations, 1);
    assert_int_equal(counts.squashes, 1);
    assert_int_equal(counts.early_squashes, 1);
    assert_int_equal(counts.forwards, writer != 0);
}

TEST(a_speculative_write_squashes_a_reader_at_once) {
    check_early_squash(1, false);
}

TEST(a_write_in_place_squashes_a_reader_at_once) {
    check_early_squash(0, false);
}

TEST(a_parked_chunk_that_is_squashed_finds_a_new_runner) {
    check_early_squash(0, true);
}

/* Iteration 1 passes x on to 2 through y, and writes y again only after 2 has been restarted. */
static int relaying(uint64_t i, void *argument) {
    struct cells *cells = argument;
    bool again = tally(i);
    if (i == 0) {
        await_gate(READ);
        store(&cells->x, 42);
        await_gate(REREAD);
    } else if (i == 1) {
        if (again)
            await_gate(RESTARTED);
        store(&cells->y, load(&cells->x) + 1);
        open_gate(again ? RELAYED_AGAIN : RELAYED);
    } else {
        if (again)
            open_gate(RESTARTED);
        await_gate(again ? RELAYED_AGAIN : RELAYED);
        store(&cells->result, load(&cells->y));
        open_gate(again ? REREAD : READ);
    }
    return 0;
}

TEST(a_squash_takes_the_consumers_of_forwarded_values) {
    struct cells cells = {0};
    struct sl_counts counts = run_loop(lockstep(3, SL_MARKS_ON), 3, relaying, &cells);
    assert_int_equal(cells.result, 43);
    assert_int_equal(counts.violations, 1);
    assert_int_equal(counts.squashes, 2);
}

static void copy_x(void *argument) {
    struct cells *cells = argument;
    store(&cells->result, load(&cells->x));
}

static void change_x(void *argument) {
    store(&((struct cells *)argument)->x, 42);
}

static void change_x_and_back(void *argument) {
    change_x(argument);
    store(&((struct cells *)argument)->x, 0);
}

TEST(without_marks_the_commit_finds_a_violation) {
    struct cells cells = {0};
    struct sl_counts counts = run_speculatively(copy_x, change_x, &cells);
    assert_int_equal(cells.result, 42);
    assert_int_equal(counts.violations, 1);
    assert_int_equal(counts.squashes, 1);
    assert_int_equal(counts.early_squashes, 0);
}

TEST(a_value_that_is_back_by_the_commit_is_no_violation) {
    struct cells cells = {.result = 1};
    assert_int_equal(run_speculatively(copy_x, change_x_and_back, &cells).violations, 0);
    assert_int_equal(cells.result, 0);
    assert_int_equal(executions(1), 1);
}

/* One line, of which the second iteration reads and writes some bytes and the first changes one. */
struct masked_line {
    _Alignas(SPECLOOP_LINE) unsigned char bytes[SPECLOOP_LINE];
    uint64_t read, written;
    unsigned changed;
};

static void use_bytes(void *argument) {
    struct masked_line *line = argument;
    for (unsigned i = 0; i < SPECLOOP_LINE; i++) {
        unsigned char byte;
        if (line->read >> i & 1)
            specloop_load(&byte, &line->bytes[i], 1);
        if (line->written >> i & 1)
            specloop_store(&line->bytes[i], "w", 1);
    }
}

static void change_byte(void *argument) {
    struct masked_line *line = argument;
    specloop_store(&line->bytes[line->changed], "c", 1);
}

struct masked_run {
    struct masked_line line;
    bool parks; /* and so leaves a digest, instead of becoming the oldest as it runs */
};

static int masking(uint64_t i, void *argument) {
    struct masked_run *run = argument;
    if (i == 0) {
        if (run->parks)
            await_stalled(1);
        await_gate(READ);
        change_byte(&run->line);
        return 0;
    }
    use_bytes(&run->line);
    open_gate(READ);
    for (; !run->parks && is_speculative(); nap())
        specloop_poll();
    return 0;
}

TEST(all_commit_paths_are_exact_to_the_byte) {
    static const uint64_t runs[] = {SL_ALL_BYTES, 0x0ffff0fffff80f1e, 1, (uint64_t)1 << 63};
    for (unsigned trial = 0; trial < 8 * SPECLOOP_LINE; trial++) {
        unsigned changed = trial / 8;
        uint64_t bit = (uint64_t)1 << changed;
        struct masked_run run = {{.read = trial & 2 ? bit : ~bit,
                                  .written = changed % 8 < 4 ? runs[changed % 4] : mix(changed),
                                  .changed = changed},
                                 .parks = trial & 4};
        const struct masked_line *line = &run.line;
        sl_commit_portably = trial & 1;
        struct sl_counts counts = run_loop(lockstep(2, SL_MARKS_OFF), 2, masking, &run);
        assert_int_equal(counts.violations, line->read == bit);
        for (unsigned i = 0; i < SPECLOOP_LINE; i++)
            assert_int_equal(line->bytes[i], line->written >> i & 1 ? 'w' : i == changed ? 'c' : 0);
    }
    sl_commit_portably = false;
}

static int leaving(uint64_t i, void *argument) {
    uint64_t *cells = argument;
    store(&cells[i], 1);
    if (i == 0)
        for (unsigned successor = 1; successor < 3; successor++)
            await_stalled(successor);
    if (i == 1)
        await_gate(READ);
    if (i == 3) {
        open_gate(READ);
        for (;; nap())
            specloop_poll();
    }
    return i == 1;
}

TEST(an_exit_discards_parked_and_running_successors) {
    uint64_t cells[4] = {0};
    struct sl_counts counts = run_loop(lockstep(4, SL_MARKS_OFF), 4, leaving, cells);
    assert_int_equal(counts.iterations, 2);
    assert_int_equal(counts.squashes, 2);
    assert_memory_equal(cells, ((uint64_t[]){1, 1, 0, 0}), sizeof cells);
}

static int leaving_on_stale_value(uint64_t i, void *argument) {
    struct cells *cells = argument;
    if (i == 0) {
        await_stalled(1);
        store(&cells->x, 1);
    }
    return !load(&cells->x);
}

TEST(an_exit_on_a_stale_value_is_not_taken) {
    struct cells cells = {0};
    assert_int_equal(
        run_loop(lockstep(2, SL_MARKS_OFF), 9, leaving_on_stale_value, &cells).iterations, 9);
}

enum trouble { NO_TROUBLE, STALE_READ, BAD_WRITE, TROUBLES };

struct errand {
    enum trouble trouble;
    bool author_waits; /* for its turn, instead of polling */
    _Alignas(SPECLOOP_LINE) uint64_t x;
    _Alignas(SPECLOOP_LINE) uint64_t copy;
    uint64_t *read_only;
};

/* Two workers. One parks iteration 1 and goes on to 2, and only then does the other commit 0. */
static int asking(uint64_t i, void *argument) {
    struct errand *errand = argument;
    bool again = tally(i);
    if (i == 0) {
        await_gate(READ);
        store(&errand->x, errand->trouble == STALE_READ ? 2 : 1);
    } else if (i == 1) {
        store(&errand->copy, load(&errand->x) + 10);
        if (errand->trouble == BAD_WRITE && !again)
            store(errand->read_only, 1);
    } else {
        open_gate(READ);
        if (errand->author_waits)
            specloop_serialize();
        while (is_speculative())
            specloop_poll();
    }
    return 0;
}

/* An author that is slow to answer is passed over, so each case is run until one has answered. */
TEST(the_author_of_a_parked_chunk_commits_its_lines) {
    uint64_t *read_only = mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANON, -1, 0);
    for (unsigned trial = 0, runs = 0; trial < 2 * TROUBLES; runs++) {
        assert_in_range(runs, 0, 10000);
        struct errand errand = {.trouble = trial / 2,
                                .author_waits = trial % 2,
                                .x = 1,
                                .read_only = read_only + SPECLOOP_LINE};
        struct sl_counts counts = run_loop(
            (struct setup){.threads = 2, .chunk = 1, .marks = SL_MARKS_OFF, .noise = 1 + runs}, 3,
            asking, &errand);
        assert_int_equal(errand.copy, errand.x + 10);
        assert_int_equal(counts.violations, errand.trouble == STALE_READ);
        assert_int_equal(executions(1), errand.trouble == NO_TROUBLE ? 1 : 2);
        trial += counts.errands != 0;
    }
    munmap(read_only, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_read_takes_each_byte_from_its_nearest_writer),
        cmocka_unit_test(a_speculative_write_squashes_a_reader_at_once),
        cmocka_unit_test(a_write_in_place_squashes_a_reader_at_once),
        cmocka_unit_test(a_parked_chunk_that_is_squashed_finds_a_new_runner),
        cmocka_unit_test(a_squash_takes_the_consumers_of_forwarded_values),
        cmocka_unit_test(without_marks_the_commit_finds_a_violation),
        cmocka_unit_test(a_value_that_is_back_by_the_commit_is_no_violation),
        cmocka_unit_test(all_commit_paths_are_exact_to_the_byte),
        cmocka_unit_test(an_exit_discards_parked_and_running_successors),
        cmocka_unit_test(an_exit_on_a_stale_value_is_not_taken),
        cmocka_unit_test(the_author_of_a_parked_chunk_commits_its_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
