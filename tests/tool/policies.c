/* Squash and forwarding settings, held chunks, the meseta schedule, and control groups' quotas. */
#include "os/quota.h"
#include "support.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { WRITTEN };

struct cells {
    _Alignas(SPECLOOP_LINE) uint64_t x;
    _Alignas(SPECLOOP_LINE) uint64_t result;
};

/* Iteration 1 reads too early, and 2 has nothing to do with either. */
static int bystander(uint64_t i, void *argument) {
    struct cells *cells = argument;
    tally(i);
    if (i == 0) {
        await_stalled(1);
        await_stalled(2);
        store(&cells->x, 42);
    }
    if (i == 1)
        store(&cells->result, load(&cells->x));
    return 0;
}

static void check_squash(enum sl_squash squash, enum sl_marks_use marks, unsigned squashes) {
    struct cells cells = {0};
    sl_settings_read();
    sl_settings.squash = squash;
    struct sl_counts counts = run_loop(lockstep(3, marks), 3, bystander, &cells);
    assert_int_equal(cells.result, 42);
    assert_int_equal(counts.violations, 1);
    assert_int_equal(counts.squashes, squashes);
    assert_int_equal(executions(2), squashes);
}

TEST(an_inclusive_squash_takes_every_later_chunk) {
    check_squash(SL_SQUASH_INCLUSIVE, SL_MARKS_ON, 2);
    check_squash(SL_SQUASH_INCLUSIVE, SL_MARKS_OFF, 2);
    check_squash(SL_SQUASH_EXCLUSIVE, SL_MARKS_ON, 1);
    check_squash(SL_SQUASH_EXCLUSIVE, SL_MARKS_OFF, 1);
}

/* Iteration 2 reads what 1 has written and not committed. */
static int relay(uint64_t i, void *argument) {
    struct cells *cells = argument;
    if (i == 0)
        await_stalled(2);
    if (i == 1) {
        store(&cells->x, 42);
        open_gate(WRITTEN);
    }
    if (i == 2) {
        await_gate(WRITTEN);
        store(&cells->result, load(&cells->x));
    }
    return 0;
}

TEST(without_forwarding_an_uncommitted_value_is_a_violation) {
    sl_settings_read();
    for (int forward = 0; forward < 2; forward++) {
        struct cells cells = {0};
        sl_settings.forward = forward;
        struct sl_counts counts = run_loop(lockstep(3, SL_MARKS_ON), 3, relay, &cells);
        assert_int_equal(cells.result, 42);
        assert_int_equal(counts.forwards, forward);
        assert_int_equal(counts.violations, !forward);
    }
}

/* As a chunk does that has gone astray on a shortcut: only validation ends it. */
static int linger(UNUSED uint64_t i, UNUSED void *argument) {
    if (is_speculative() && !tally(0))
        for (; is_speculative(); nap())
            specloop_poll();
    return 0;
}

TEST(a_chunk_that_a_trace_times_on_a_buffer_is_not_held_for_ever) {
    static char path[] = "never written";
    sl_settings_read();
    sl_settings.trace = path;
    /* With one slot, two live chunks and up to three plain ones come before the buffered one. */
    run_loop((struct setup){.threads = 2, .window = 1, .chunk = 1}, 7, linger, NULL);
    sl_settings.trace = NULL;
    assert_true(executions(0) > 0);
}

TEST(meseta_grows_stays_and_shrinks) {
    enum { COUNT = 1000000, PLATEAU = 40 };
    const struct sl_schedule *meseta = sl_schedule_find("meseta");
    struct sl_pace pace = {0};
    uint64_t last = 1, on_plateau = 0;
    struct sl_position position = {.remaining = COUNT, .requested = PLATEAU, .threads = 4};
    assert_int_equal(meseta->size(&pace, &position), 1);
    for (; position.remaining; position.first += last, position.remaining -= last) {
        uint64_t size = meseta->size(&pace, &position);
        assert_in_range(size, on_plateau ? 1 : last, on_plateau ? last : PLATEAU);
        on_plateau += size == PLATEAU ? size : 0;
        meseta->observe(&pace, &(struct sl_outcome){.iterations = last = size});
    }
    assert_in_range(on_plateau, COUNT / 2, COUNT * 9 / 10);
    assert_int_equal(last, 1);
    position = (struct sl_position){.remaining = COUNT, .requested = PLATEAU, .threads = 4};
    assert_int_equal(meseta->size(&pace, &position), PLATEAU); /* a second run goes on from there */
}

TEST(every_schedule_that_the_pragma_accepts_exists) {
    static const char *const names[] = {SPECLOOP_SCHEDULES};
    for (size_t i = 0; i < SL_COUNT(names); i++) {
        assert_non_null(sl_schedule_find(names[i]));
        assert_non_null(strstr(sl_schedule_names, names[i]));
    }
}

static int remove_one(const char *path, UNUSED const struct stat *status, UNUSED int kind,
                      UNUSED struct FTW *walk) {
    return remove(path);
}

/* The quota in a tree of files, given as paths and contents in turn. */
static unsigned quota_in(const char *const *files) {
    char root[] = "quota-XXXXXX", path[256];
    assert_non_null(mkdtemp(root));
    for (; *files; files += 2) {
        (void)snprintf(path, sizeof path, "%s/%s", root, files[0]);
        for (char *slash = path; (slash = strchr(slash, '/')); *slash++ = '/') {
            *slash = '\0';
            mkdir(path, S_IRWXU);
        }
        FILE *file = fopen(path, "w");
        assert_true(file && fputs(files[1], file) >= 0 && !fclose(file));
    }
    unsigned quota = sl_quota_cpus(root);
    nftw(root, remove_one, 8, FTW_DEPTH | FTW_PHYS);
    return quota;
}

#define QUOTA(groups, mounts, ...)                                                                 \
    quota_in((const char *const[]){"proc/self/cgroup", groups, "proc/self/mountinfo", mounts,      \
                                   __VA_ARGS__, NULL})

TEST(the_tightest_quota_counts) {
    static const char unified[] = "1 0 0:1 / /proc rw - proc proc rw\n"
                                  "2 0 0:2 / /cg rw shared:4 - cgroup2 cgroup2 rw\n";
    static const char first[] = "2 0 0:2 /box /set rw - cgroup cgroup rw,cpuset\n"
                                "3 0 0:3 /box /cg rw - cgroup cgroup rw,cpu,cpuacct\n";
    assert_int_equal(QUOTA("0::/\n", unified, "cg/cpu.max", "max 100000\n"), 0);
    assert_int_equal(QUOTA("0::/\n", unified, "cg/cpu.max", "150000 100000\n"), 2);
    assert_int_equal(QUOTA("0::/\n", unified, "cg/cpu.max", "100 100000\n"), 1);
    assert_int_equal(QUOTA("0::/\n", unified, "cg/cpu.max", "7\n"), 0);
    assert_int_equal(QUOTA("0::/a/b\n", unified, "cg/a/b/cpu.max", "800 100\n", "cg/a/cpu.max",
                           "300 100\n", "cg/c/cpu.max", "100 100\n"),
                     3);
    assert_int_equal(QUOTA("3:cpuset:/other\n2:cpu,cpuacct:/box\n", first, "cg/cpu.cfs_quota_us",
                           "400000\n", "cg/cpu.cfs_period_us", "100000\n"),
                     4);
    assert_int_equal(QUOTA("2:cpu,cpuacct:/box\n", first, "cg/cpu.cfs_quota_us", "-1\n",
                           "cg/cpu.cfs_period_us", "100000\n"),
                     0);
    assert_int_equal(quota_in((const char *const[]){NULL}), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_inclusive_squash_takes_every_later_chunk),
        cmocka_unit_test(without_forwarding_an_uncommitted_value_is_a_violation),
        cmocka_unit_test(a_chunk_that_a_trace_times_on_a_buffer_is_not_held_for_ever),
        cmocka_unit_test(meseta_grows_stays_and_shrinks),
        cmocka_unit_test(every_schedule_that_the_pragma_accepts_exists),
        cmocka_unit_test(the_tightest_quota_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
