/* The first seed that makes a hash function perfect on SIZE keys. Each 20 keys more make the search
 * about five times longer.
 *
 * The loop has no bound and stops at the first success. Later seeds are tried at the same time, but
 * the answer is always the first. */
#include "example.h"

#include <stdbool.h>

enum { SLOTS = 4096 };

static int slot_of(uint64_t key, uint64_t seed) {
    uint64_t state = key ^ seed;
    return random_below(&state, SLOTS);
}

static bool is_perfect(const uint64_t *keys, int count, uint64_t seed) {
    bool taken[SLOTS] = {false};
    for (int i = 0; i < count; i++) {
        int slot = slot_of(keys[i], seed);
        if (taken[slot])
            return false;
        taken[slot] = true;
    }
    return true;
}

int main(int argc, char **argv) {
    int count = size_argument(argc, argv, 345);
    if (count > SLOTS / 10) {
        fprintf(stderr, "more than %d keys would take hours\n", SLOTS / 10);
        return 2;
    }
    uint64_t random = 1, *keys = allocate(count, sizeof *keys);
    for (int i = 0; i < count; i++)
        keys[i] = random_bits(&random);

    unsigned long seed;
#pragma specloop
    for (seed = 0;; seed++)
        if (is_perfect(keys, count, seed))
            break;

    printf("seed %lu puts %d keys into %d slots with no collision\n", seed, count, SLOTS);
    free(keys);
}
