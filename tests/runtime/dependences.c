/* Loops with each kind of dependence, against the same bodies run in order, at every thread count,
 * chunk size and way of detecting violations. */
#include "support.h"

#include <string.h>

enum { COUNT = 400, BYTES = 4096 };

struct data {
    _Alignas(SPECLOOP_LINE) uint64_t cells[COUNT + 1];
    uint64_t scratch[4];
    unsigned char bytes[BYTES];
};

static int independent(uint64_t i, struct data *data) {
    store(&data->cells[i], mix(load(&data->cells[i])));
    specloop_store(&data->bytes[3 * i], &i, 3);
    return 0;
}

static int rare_conflicts(uint64_t i, struct data *data) {
    uint64_t source = mix(i) % 16 ? i : i - mix(~i) % sl_min(i + 1, 80);
    store(&data->cells[i], mix(load(&data->cells[source])));
    return 0;
}

static int dense_conflicts(uint64_t i, struct data *data) {
    uint64_t value = mix(load(&data->scratch[0]) + i);
    store(&data->scratch[0], value);
    store(&data->cells[value % COUNT], load(&data->cells[(value >> 32) % COUNT]) + i);
    return 0;
}

static int write_after_read(uint64_t i, struct data *data) {
    store(&data->cells[i], mix(load(&data->cells[i + 1])));
    return 0;
}

static int write_after_write(uint64_t i, struct data *data) {
    store(&data->scratch[i % 4], mix(i));
    store(&data->cells[mix(i) % 16], load(&data->scratch[i % 4]) + 1);
    return 0;
}

/* Neighbours of 1 to 10 bytes, many of which straddle a line, and none of which overlap. */
static int mixed_neighbours(uint64_t i, struct data *data) {
    size_t size = i % 10 + 1, at = i / 10 * 55 + size * (size - 1) / 2;
    unsigned char piece[10];
    specloop_load(piece, &data->bytes[at], size);
    for (size_t k = 0; k < size; k++)
        piece[k] = (unsigned char)mix(piece[k] + i);
    specloop_store(&data->bytes[at], piece, size);
    return 0;
}

static int mixed_overlaps(uint64_t i, struct data *data) {
    unsigned char piece[150];
    size_t size = mix(i) % 8 ? mix(i + COUNT) % 16 + 1 : sizeof piece;
    specloop_load(piece, &data->bytes[mix(~i) % (BYTES - sizeof piece)], size);
    piece[size / 2] += (unsigned char)i;
    specloop_store(&data->bytes[mix(piece[0] + i) % (BYTES - sizeof piece)], piece, size);
    return 0;
}

static int early_exit(uint64_t i, struct data *data) {
    rare_conflicts(i, data);
    return i > COUNT / 2 && load(&data->cells[i - 1]) % 16 == 0;
}

static int serializing(uint64_t i, struct data *data) {
    rare_conflicts(i, data);
    if (i % 97 == 50) {
        specloop_serialize();
        data->cells[i + 1] += data->cells[i - 1];
    }
    return 0;
}

struct loop {
    int (*body)(uint64_t, struct data *);
    bool conflicts;
    struct data data;
};

/* The oldest chunk sleeps now and then, so that others speculate on one core too. */
static int body(uint64_t i, void *argument) {
    struct loop *loop = argument;
    if (i % 96 == 0 && sl_worker && !is_speculative())
        nap();
    return loop->body(i, &loop->data);
}

static void reset(struct data *data) {
    for (size_t i = 0; i < sizeof *data; i++)
        ((unsigned char *)data)[i] = (unsigned char)mix(i);
}

static void compare(struct loop *loop, struct setup setup, struct sl_counts *sum) {
    static struct data expected;
    reset(&expected);
    reset(&loop->data);
    uint64_t ran = 0;
    for (bool ended = false; ran < COUNT && !ended; ran++)
        ended = loop->body(ran, &expected);
    struct sl_counts counts = run_loop(setup, COUNT, body, loop);
    if (counts.iterations != ran ||
        memcmp((const void *)&expected, (const void *)&loop->data, sizeof expected) != 0 ||
        (!loop->conflicts && counts.violations + counts.squashes + counts.forwards))
        fail_msg("threads %u, window %u, chunk %u, marks %d, noise %u: %u violations, %u squashes",
                 setup.threads, setup.window, (unsigned)setup.chunk, (int)setup.marks,
                 (unsigned)setup.noise, (unsigned)counts.violations, (unsigned)counts.squashes);
    sl_counts_add(sum, &counts);
}

static void equals_the_sequential_loop(void **state) {
    static const unsigned threads[] = {1, 2, 3, 8, 64}, chunks[] = {1, 7, 64};
    struct loop *loop = *state;
    struct sl_counts sum = {0};
    for (size_t t = 0; t < SL_COUNT(threads); t++)
        for (size_t c = 0; c < SL_COUNT(chunks); c++)
            for (enum sl_marks_use marks = SL_MARKS_ON; marks <= SL_MARKS_OFF; marks++) {
                struct setup setup = {.threads = threads[t], .chunk = chunks[c], .marks = marks};
                sl_commit_portably = (t + c + marks) % 2;
                compare(loop, setup, &sum);
                setup.noise = 1 + t + c;
                if (threads[t] > 1 && (chunks[c] > 1 || threads[t] == 3))
                    compare(loop, setup, &sum);
            }
    static const unsigned windows[] = {0, 1, 2, 3, 70};
    for (size_t w = 0; w < SL_COUNT(windows); w++)
        compare(loop, (struct setup){.threads = 3, .window = windows[w]}, &sum);
    assert_true(sum.speculative_iterations > 0);
    assert_int_equal(sum.violations > 0, loop->conflicts);
}

#define LOOP(name, has_conflicts)                                                                  \
    {                                                                                              \
        #name, equals_the_sequential_loop, NULL, NULL, &(struct loop) {                            \
            .body = (name), .conflicts = (has_conflicts)                                           \
        }                                                                                          \
    }

int main(void) {
    const struct CMUnitTest tests[] = {
        LOOP(independent, false),       LOOP(write_after_read, false),
        LOOP(write_after_write, false), LOOP(mixed_neighbours, false),
        LOOP(rare_conflicts, true),     LOOP(dense_conflicts, true),
        LOOP(mixed_overlaps, true),     LOOP(early_exit, true),
        LOOP(serializing, true),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
