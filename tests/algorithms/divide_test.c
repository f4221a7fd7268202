/* The parts of divide and conquer whose faults a right triangulation would hide. */
#include "divide/divide.h"
#include "divide/table.h"
#include "unit.h"

static void a_thin_border_is_cut_across(void **state) {
    (void)state;
    enum { COUNT = 400 };
    static double coordinates[COUNT + 1][2];
    uint32_t vertices[COUNT], order[COUNT];
    for (uint32_t i = 1; i <= COUNT; i++) {
        coordinates[i][0] = i % 100 ? i % 2 : 2 * COUNT;
        coordinates[i][1] = vertices[i - 1] = i;
    }
    sg_mesh mesh = {.coordinates = coordinates[0], .dim = 2, .vertex_count = COUNT + 1};
    specgeom_parallel parallel = SPECGEOM_NONE;
    sg_divide_mode mode = sg_sequential_divide(&parallel);
    sg_piece sides[2];
    assert_true(sg_cut_leaves(&mesh, (sg_subset){vertices, COUNT}, 2, &mode, sides, order));
    assert_in_range(sides[0].count, COUNT / 2 - 10, COUNT / 2 + 10);
    assert_true(sides[0].box.high[1] < sides[1].box.low[1]);
    free(sides[0].flat.vertices);
    free(sides[1].flat.vertices);
}

/* Their home is the last slot, so the search also wraps around. */
static void equal_hashes_are_all_candidates(void **state) {
    (void)state;
    const uint64_t hash = UINT64_MAX;
    struct merge_index index;
    assert_true(merge_index_create(&index, 4));
    for (size_t number = 0; number < 4; number++)
        merge_index_add(&index, hash - (number == 1), number);
    size_t place = merge_home(&index, hash);
    assert_int_equal(merge_candidate(&index, hash, &place), 0);
    assert_int_equal(merge_candidate(&index, hash, &place), 2);
    assert_int_equal(merge_candidate(&index, hash, &place), 3);
    assert_int_equal(merge_candidate(&index, hash, &place), -1);
    free(index.slots);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_thin_border_is_cut_across),
                                       cmocka_unit_test(equal_hashes_are_all_candidates)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
