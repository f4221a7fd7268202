/* Every allocator in the loop, for small and large blocks that live within one iteration.
 *
 * ALWAYS: parallel
 * SHOWS: speculated */
#include "support.h"

__attribute__((noinline)) static uint64_t fill(unsigned char *block, size_t size, uint64_t seed) {
    for (size_t k = 0; k < size; k += 1 + size / 16)
        block[k] = seed + k;
    return block[0];
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        size_t size = 1 + value % (i % 50 ? 100 : 300000);
        unsigned char *plain = malloc(size), *zeroed = calloc(size, 2);
        unsigned char *aligned = aligned_alloc(256, 512);
        value += fill(plain, size, i) + fill(zeroed, size, value) + fill(aligned, 512, value);
        value += zeroed[2 * size - 1] + (uintptr_t)aligned % 256 + (uintptr_t)zeroed % 2;
        unsigned char *grown = realloc(plain, 3 * size);
        if (!grown)
            abort();
        grown[3 * size - 1] = 1;
        char *copy = strdup(i % 2 ? "odd" : "an even iteration");
        out[i] = value + grown[0] + digest(copy, strlen(copy));
        free(copy);
        free(grown);
        free(aligned);
        free(zeroed);
    }
    SHOW(out);
}
