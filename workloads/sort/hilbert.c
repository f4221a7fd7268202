/* The spatial sort as sequential loops. An iteration stores last, so a chunk of just one is often
 * the oldest by then, and buffers nothing. */
#include "sort/hilbert.h"

#include "sort/division.h"

/* An iteration takes a huge page of items, so that no thread waits for another's page fault. */
static void bound_blocks(struct division *run) {
    enum { SPAN = SG_HUGE_PAGE / sizeof *run->items / SORT_BLOCK };
    size_t blocks = run->blocks, spans = (blocks + SPAN - 1) / SPAN;
#pragma specloop chunk(1)
    for (size_t span = 0; span < spans; span++)
        for (size_t block = span * SPAN; block < blocks && block < (span + 1) * SPAN; block++)
            bound_block(run, block);
}

static void deal_blocks(struct division *run) {
    size_t blocks = run->blocks;
#pragma specloop chunk(1)
    for (size_t block = 0; block < blocks; block++)
        deal_block(run, block);
}

static void sort_groups(struct division *run) {
    size_t groups = run->groups;
#pragma specloop chunk(1)
    for (size_t group = 0; group < groups; group++)
        sort_group(run, group);
}

static bool sort_large_buckets(struct division *run) {
    bool sorted = true;
    for (size_t bucket = 0; bucket < run->buckets && sorted; bucket++)
        sorted = sort_large_bucket(run, bucket);
    return sorted;
}

bool LOOPS(sg_hilbert_sort)(const specgeom_points *points, uint32_t *order) {
    struct division run = {0};
    bool sorted = sort_points(&run, points, order);
    free(run.items);
    return sorted;
}
