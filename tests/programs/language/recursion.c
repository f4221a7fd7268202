/* Callees that call themselves and each other, and store to shared memory at every depth.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

uint32_t trees[N][32];

static uint64_t right(uint32_t *tree, unsigned node, uint64_t seed);

static uint64_t left(uint32_t *tree, unsigned node, uint64_t seed) {
    if (node >= 32)
        return seed;
    tree[node] = left(tree, 2 * node, hash(seed)) * right(tree, 2 * node + 1, seed);
    return tree[node] + seed;
}

static uint64_t right(uint32_t *tree, unsigned node, uint64_t seed) {
    return node % 3 ? left(tree, node, seed + 1) | 1 : right(tree, node + 1, ~seed) + 2;
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++)
        out[i] = left(trees[i], 1, work(i));
    SHOW(trees);
    SHOW(out);
}
