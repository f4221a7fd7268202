#include "sort/rounds.h"

#include "base/random.h"

enum { GROWTH = 8 };

/* The place of the n-th member of a level, where level 0 has every place, and each level has one
 * from every group of the level below. */
static uint32_t drawn(size_t level, size_t group) {
    return (uint32_t)(sg_hash(group * 32 + level + 1) % GROWTH);
}

static uint32_t place_of(size_t level, size_t member) {
    while (level--)
        member = member * GROWTH + drawn(level, member);
    return (uint32_t)member;
}

sg_rounds sg_draw_rounds(uint32_t first, size_t count, uint32_t *order) {
    sg_rounds rounds = {0};
    size_t members[32] = {count}, top = 0, written = 0;
    for (; members[top] >= 4 * GROWTH; top++)
        members[top + 1] = members[top] / GROWTH;
    for (size_t level = top + 1; level--;) {
        size_t groups = level < top ? members[level + 1] : 0;
        for (size_t group = 0; group < groups; group++) {
            uint32_t skipped = drawn(level, group);
            for (uint32_t i = 0; i < GROWTH - 1; i++)
                order[written++] = first + place_of(level, group * GROWTH + i + (i >= skipped));
        }
        for (size_t member = groups * GROWTH; member < members[level]; member++)
            order[written++] = first + place_of(level, member);
        if (written)
            rounds.ends[rounds.count++] = written;
    }
    return rounds;
}
