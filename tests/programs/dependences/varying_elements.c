/* Elements with small indices share a check, and yet only those that are really touched count.
 * Iterations use different elements of the same rows, which straddle lines, and of one that starts
 * in a page that cannot be read.
 *
 * MATRIX: full
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

#include <sys/mman.h>
#include <unistd.h>

uint32_t rows[N / 2][7];

__attribute__((noinline)) uint64_t swap(uint32_t *row, unsigned a, unsigned b, uint32_t value) {
    uint32_t first = row[a & 7], second = row[b & 7];
    row[a & 7] = second + value;
    row[b & 7] = first;
    return (uint64_t)first << 32 | second;
}

__attribute__((noinline)) uint32_t last_two(uint32_t *end, int a, int b, uint32_t value) {
    end[a % 4] = value;
    end[b % 4] = value + 1;
    return end[(a + 1) % 4] * 3 + end[(b - 1) % 4];
}

int main(void) {
    long page = sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + page, page, PROT_READ | PROT_WRITE))
        return 1;
    uint32_t *edge = (uint32_t *)(pages + page);
    for (int i = 0; i < N / 2 * 7; i++)
        rows[i / 7][i % 7] = hash(i);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        unsigned own = i % 2;
        out[i] = swap(rows[i / 2], own + hash(i) % 3 * 2, own + 4, work(i));
        out[i] += last_two(edge, i % 3 * one, i % 3 + one, i);
    }
    SHOW(out);
    SHOW(rows);
    printf("%u %u %u %u\n", edge[0], edge[1], edge[2], edge[3]);
}
