/* The spatial sort as sequential loops. */
#include "sort/hilbert.h"

#include "sort/division.h"

static void bound_blocks(struct division *run) {
    size_t blocks = run->blocks;
#pragma specloop
    for (size_t block = 0; block < blocks; block++)
        bound_block(run, block);
}

static void deal_blocks(struct division *run) {
    size_t blocks = run->blocks;
#pragma specloop
    for (size_t block = 0; block < blocks; block++)
        deal_block(run, block);
}

static void sort_groups(struct division *run) {
    size_t groups = run->groups;
#pragma specloop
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
