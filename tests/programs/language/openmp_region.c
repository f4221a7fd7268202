/* A pragma inside an OpenMP region is ignored, and does not pass to the loop after the region.
 *
 * FLAGS: -fopenmp-simd
 * WARNS: ignored: it is inside an OpenMP region */
#include "support.h"

int main(void) {
#pragma omp simd
    for (int row = 0; row < 2; row++) {
#pragma specloop
        for (int i = 0; i < N / 2; i++)
            out[row * N / 2 + i] = i;
    }
    for (int i = 0; i < trips; i++)
        out[i] += work(i);
    SHOW(out);
}
