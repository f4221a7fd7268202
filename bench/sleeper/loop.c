/* loop COUNT RARITY NEAREST FARTHEST: an iteration is four pauses, and writes its cell between any
 * two. One in RARITY also reads a cell from NEAREST to FARTHEST before its own. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 1 << 13, PAUSES = 4 };

static struct {
    _Alignas(64) uint64_t shared;
    _Alignas(64) uint64_t result;
} cells[2 * MOST];

static uint64_t hash(uint64_t x) {
    x *= 0x9e3779b97f4a7c15;
    x = (x ^ x >> 31) * 0xbf58476d1ce4e5b9;
    return x ^ x >> 29;
}

static __attribute__((noinline)) uint64_t pause_on(uint64_t x) {
    return hash(x) + (uint64_t)erfc((double)(x >> 40));
}

int main(int argc, char **argv) {
    uint64_t numbers[4] = {0};
    for (int i = 0; argc == 5 && i < 4; i++)
        numbers[i] = strtoull(argv[i + 1], NULL, 10);
    uint64_t count = numbers[0], rarity = numbers[1], nearest = numbers[2], farthest = numbers[3];
    if (count > MOST || !rarity || nearest > farthest || farthest > MOST) {
        (void)fputs("usage: loop COUNT RARITY NEAREST FARTHEST\n", stderr);
        return 2;
    }

#pragma specloop chunk(1)
    for (uint64_t i = MOST; i < MOST + count; i++) {
        uint64_t draw = hash(i), x = i;
        for (uint64_t step = 0; step <= PAUSES; step++) {
            if (step == draw % (PAUSES + 1) && (draw >> 32) % rarity == 0)
                x += cells[i - nearest - (draw >> 16) % (farthest - nearest + 1)].shared;
            if (step == (draw >> 8) % (PAUSES + 1))
                cells[i].shared = x | 1;
            if (step < PAUSES)
                x = pause_on(x);
        }
        cells[i].result = x;
    }

    uint64_t digest = 0;
    for (int i = 0; i < 2 * MOST; i++)
        digest = hash(digest + cells[i].result);
    printf("%llu\n", (unsigned long long)digest);
}
