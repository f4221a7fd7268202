/* The order of a round's blocks, on lanes that run side by side, so that taking them in turn
 * would make every block touch the one before. */
#include "brio/spacing.h"
#include "support.h"

enum { LANES = 128, TURNS = 8, BLOCK = 16, POINTS = LANES * TURNS * BLOCK, IN_FLIGHT = 16 };

static bool touch(size_t a, size_t b) {
    return a / TURNS + 1 - b / TURNS <= 2 && a % TURNS + 1 - b % TURNS <= 2;
}

/* Returns how many blocks touch one of those in flight with them. */
static size_t count_meetings(double scale, size_t turns) {
    static double coordinates[2 * POINTS];
    static uint32_t order[POINTS];
    static sg_lane lanes[LANES];
    for (uint32_t i = 0; i < POINTS; i++) {
        order[i] = i;
        uint32_t lane = i / (TURNS * BLOCK);
        coordinates[2 * i] = i % (TURNS * BLOCK) * scale;
        coordinates[2 * i + 1] = lane * BLOCK * scale;
    }
    /* The first lane has finished, and the second has half a block left. */
    size_t next[LANES], end[LANES], expected = 0;
    for (uint32_t i = 0; i < LANES; i++) {
        lanes[i] = (sg_lane){.next = i * TURNS * BLOCK, .end = (i + 1) * TURNS * BLOCK};
        if (i < 2)
            lanes[i].next = lanes[i].end - i * BLOCK / 2;
        next[i] = lanes[i].next / BLOCK;
        end[i] = next[i] + (i < 2 ? i : turns);
        expected += end[i] - next[i];
    }
    sg_sweep sweep = {.mesh = &(sg_mesh){.dim = 2, .coordinates = coordinates},
                      .order = order,
                      .lanes = lanes,
                      .lane_count = LANES,
                      .block_size = BLOCK,
                      .turns = turns};
    uint8_t sequence[LANES * TURNS];
    size_t places[LANES * TURNS], meetings = 0;
    assert_int_equal(sg_space_blocks(&sweep, sequence), expected);
    for (size_t i = 0; i < expected; i++) {
        places[i] = next[sequence[i]]++;
        bool meets = false;
        for (size_t back = 1; back <= IN_FLIGHT && back <= i; back++)
            meets |= touch(places[i], places[i - back]);
        meetings += meets;
    }
    assert_memory_equal(next, end, sizeof next);
    return meetings;
}

TEST(each_block_comes_once_at_any_scale) {
    count_meetings(1e-300, 3);
    count_meetings(1e300, TURNS);
    count_meetings(0, 1);
}

TEST(blocks_in_flight_seldom_touch) {
    assert_in_range(count_meetings(1, TURNS), 0, LANES * TURNS / 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_block_comes_once_at_any_scale),
        cmocka_unit_test(blocks_in_flight_seldom_touch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
