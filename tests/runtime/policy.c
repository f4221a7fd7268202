/* The governor, the choice of detection and the schedules, on a simulated clock. The bounds are
 * wide, so that their constants can be tuned. */
#include "support.h"

#include <string.h>

enum { CHUNK_TIME = 50 * SL_MICROSECOND, PHASE_TIME = 40 * SL_MICROSECOND };

struct model {
    uint64_t iterations, cost; /* nanoseconds each */
    uint64_t percent;          /* of the sequential time that a parallel chunk takes */
    struct sl_counts events;   /* of each chunk */
};

/* One entry into a loop. Returns the time that it took, in percent of the sequential time. */
static uint64_t simulate(struct sl_governor *governor, struct model model) {
    struct sl_entry entry = {.remaining = model.iterations,
                             .open_ended = model.cost > SL_MICROSECOND};
    sl_settings.fallback = true;
    for (bool parallel = false; entry.remaining;) {
        uint64_t count = parallel ? 0 : sl_governor_plan(governor, &entry), time;
        if (count) {
            count = sl_min(count, entry.remaining);
            time = count * model.cost;
            sl_governor_sequential(governor, count, time);
        } else {
            struct sl_counts chunk = model.events;
            count = chunk.iterations = sl_min(CHUNK_TIME / model.cost + 1, entry.remaining);
            chunk.chunks = 1;
            time = count * model.cost * model.percent / 100 + (parallel ? 0 : PHASE_TIME);
            parallel = sl_governor_parallel(governor, &chunk, time);
        }
        entry.done += count;
        entry.remaining -= count;
        entry.time += time;
    }
    sl_governor_leave(governor, &entry, model.iterations);
    return 100 * entry.time / (model.iterations * model.cost);
}

TEST(a_loop_that_gains_keeps_nearly_all_of_its_gain) {
    struct sl_governor governor = {0};
    assert_in_range(simulate(&governor, (struct model){1000000, 1000, 50, {0}}), 50, 53);
    assert_null(governor.reason);
}

TEST(a_loop_that_loses_costs_little_and_is_told_why) {
    const struct {
        struct model model;
        const char *word;
    } cases[] = {
        {{1000000, 1000, 300, {.violations = 1}}, "conflicts"},
        {{1000000, 1000, 2000, {.serializations = 1}}, "calls"},
        {{500000000, 2, 150, {0}}, "small"},
        {{1000000, 1000, 110, {0}}, "busy"},
    };
    for (size_t i = 0; i < SL_COUNT(cases); i++) {
        struct sl_governor governor = {0};
        assert_in_range(simulate(&governor, cases[i].model), 100, 103);
        assert_non_null(strstr(governor.reason, cases[i].word));
    }
}

TEST(the_page_faults_of_a_new_team_do_not_defeat_a_loop) {
    struct sl_governor governor = {0};
    struct sl_entry entry = {.remaining = 100000, .cold = true};
    sl_settings.fallback = true;
    for (uint64_t count; (count = sl_governor_plan(&governor, &entry));)
        sl_governor_sequential(&governor, count, count * 1000);
    struct sl_counts chunk = {.chunks = 1, .iterations = 20};
    for (int i = 0; i < 16; i++)
        assert_true(sl_governor_parallel(&governor, &chunk, 90 * SL_MICROSECOND));
    assert_in_range(simulate(&governor, (struct model){10000, 1000, 50, {0}}), 50, 56);
}

TEST(a_loop_that_stops_losing_is_speculated_again) {
    struct sl_governor governor = {0};
    simulate(&governor, (struct model){1000000, 1000, 300, {.violations = 1}});
    assert_in_range(simulate(&governor, (struct model){10000000, 1000, 50, {0}}), 50, 60);
}

TEST(a_loop_of_few_iterations_is_judged_once_it_has_run_long) {
    struct sl_governor often = {0}, once = {0};
    uint64_t sum = 0;
    for (int entry = 0; entry < 1000; entry++)
        sum += simulate(&often, (struct model){200, 20 * SL_MICROSECOND, 180, {0}});
    assert_in_range(sum / 1000, 100, 103);
    assert_in_range(simulate(&once, (struct model){500, 5 * SL_MILLISECOND, 150, {0}}), 100, 125);
}

TEST(a_short_loop_starts_no_phase_and_earns_credit) {
    struct sl_governor governor = {0};
    for (int entry = 0; entry < 1000; entry++)
        assert_int_equal(simulate(&governor, (struct model){20, 10, 50, {0}}), 100);
    assert_true(sl_governor_leave(&governor, &(struct sl_entry){.time = 200}, 20) > 100 * 20);
    assert_int_equal(sl_governor_leave(&governor, &(struct sl_entry){.time = 9999999}, 20), 0);
}

/* Returns how many of 10,000 chunks, all violated or none, ran with marks. */
static unsigned marked_chunks(bool violated, uint64_t marked_time) {
    struct sl_detection detection = {0};
    unsigned marked = 0;
    sl_settings.marks = SL_MARKS_AUTO;
    for (int i = 0; i < 10000; i++) {
        bool marks = sl_detection_marks(&detection);
        struct sl_counts chunk = {
            .iterations = 10, .violations = violated, .early_squashes = marks && violated};
        sl_detection_observe(&detection, &chunk, marks ? marked_time : 1000, 2);
        marked += marks;
    }
    return marked;
}

TEST(marks_are_used_only_while_they_win) {
    assert_int_equal(marked_chunks(false, 500), 0);
    assert_in_range(marked_chunks(true, 500), 9000, 10000);
    assert_in_range(marked_chunks(true, 2000), 1, 1000);
}

TEST(marks_are_not_tried_on_long_chunks) {
    struct sl_detection detection = {0};
    struct sl_counts violated = {.iterations = 1, .chunks = 1, .violations = 1};
    sl_settings.fallback = true;
    for (int chunk = 0; chunk < 100; chunk++) {
        sl_detection_observe(&detection, &violated, 10 * SL_MILLISECOND, 2);
        assert_false(detection.marks);
    }
    for (int chunk = 0; chunk < 4; chunk++)
        sl_detection_observe(&detection, &violated, 10 * SL_MICROSECOND, 2);
    assert_true(detection.marks);
}

TEST(the_fixed_schedule_gives_what_is_asked) {
    assert_ptr_equal(sl_schedule_find("fixed"), &sl_schedule_fixed);
    assert_null(sl_schedule_find("fix"));
    struct sl_pace pace = {0};
    assert_int_equal(sl_schedule_fixed.size(&pace, &(struct sl_position){.requested = 7}), 7);
    assert_true(sl_schedule_fixed.size(&pace, &(struct sl_position){0}) > 0);
}

/* The length that chunks settle at, given a violation every `gap` iterations. */
static uint64_t settled_length(uint64_t cost, uint64_t lines, uint64_t gap) {
    struct sl_pace pace = {0};
    struct sl_position position = {.threads = 2};
    uint64_t size = 0;
    for (int chunk = 0; chunk < 5000; chunk++, position.first += size) {
        size = sl_schedule_adaptive.size(&pace, &position);
        struct sl_outcome outcome = {size, size * cost, size * lines,
                                     position.first / gap != (position.first + size) / gap};
        sl_schedule_adaptive.observe(&pace, &outcome);
    }
    return size;
}

TEST(the_adaptive_schedule_balances_hand_overs_violations_and_room) {
    uint64_t unhindered = settled_length(100, 0, UINT64_MAX);
    assert_in_range(unhindered * 100, SL_MILLISECOND / 2, 2 * SL_MILLISECOND);
    assert_in_range(settled_length(100, 0, 1000), 2, unhindered / 2);
    assert_in_range(settled_length(100, 100, UINT64_MAX) * 100, 100, SL_MAX_LINES);
    assert_int_equal(settled_length(100 * SL_MILLISECOND, 0, UINT64_MAX), 1);
    assert_int_equal(settled_length(100 * SL_MICROSECOND, 0, 1), 1);
}

TEST(a_short_run_does_not_start_at_the_length_of_the_last) {
    struct sl_pace pace = {0};
    struct sl_position position = {.remaining = 1000000, .requested = 64, .threads = 2};
    assert_int_equal(sl_schedule_adaptive.size(&pace, &position), 64);
    position.remaining = 500;
    assert_int_equal(sl_schedule_adaptive.size(&pace, &position), 1);
    position.first = 400;
    assert_int_equal(sl_schedule_adaptive.size(&pace, &position), 64);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loop_that_gains_keeps_nearly_all_of_its_gain),
        cmocka_unit_test(a_loop_that_loses_costs_little_and_is_told_why),
        cmocka_unit_test(the_page_faults_of_a_new_team_do_not_defeat_a_loop),
        cmocka_unit_test(a_loop_that_stops_losing_is_speculated_again),
        cmocka_unit_test(a_loop_of_few_iterations_is_judged_once_it_has_run_long),
        cmocka_unit_test(a_short_loop_starts_no_phase_and_earns_credit),
        cmocka_unit_test(marks_are_used_only_while_they_win),
        cmocka_unit_test(marks_are_not_tried_on_long_chunks),
        cmocka_unit_test(the_fixed_schedule_gives_what_is_asked),
        cmocka_unit_test(the_adaptive_schedule_balances_hand_overs_violations_and_room),
        cmocka_unit_test(a_short_run_does_not_start_at_the_length_of_the_last),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
