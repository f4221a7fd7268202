/* Counted loops that go down, skip, step by a variable, count blocks, and move two counters
 * or a pointer.
 *
 * ALWAYS: parallel
 * SHOWS: speculated */
#include "support.h"

int stride = 3;

int main(void) {
    int i, j;
#pragma specloop
    for (i = trips - 1; i >= 0; i--)
        out[i] = work(i);
#pragma specloop
    for (j = -trips; j <= trips; j += stride + 2)
        out[(j + trips) / 4] ^= work(j);
    printf("%d %d\n", i, j);
#pragma specloop
    for (i = 0, j = trips - 1; i < j; i++, j--)
        out[i] = work(out[j]);
    printf("%d %d\n", i, j);
#pragma specloop
    for (uint64_t *p = out; p != out + trips; p += stride)
        *p = work(p[1]);
    unsigned blocks = ((unsigned)trips + (unsigned)stride - 1) / (unsigned)stride;
#pragma specloop
    for (unsigned block = 0; block < blocks; block++)
        out[block * stride] += work(block);
    SHOW(out);
}
