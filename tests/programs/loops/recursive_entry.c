/* The function that holds the loop calls itself from the loop's body.
 *
 * SHOWS: speculative_iterations > 0 */
#include "support.h"

static uint64_t explore(uint64_t seed, int depth) {
    uint64_t results[N / 4] = {0};
    int count = depth == 0 ? trips / 4 : 3 - depth;
#pragma specloop
    for (int i = 0; i < count; i++)
        results[i] = work(seed + i) + explore(seed * 31 + i, depth + 1);
    return digest(results, count * sizeof *results);
}

int main(void) {
    printf("%lx\n", explore(1, 0));
}
