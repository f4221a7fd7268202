/* One vectorised multiply-add an iteration, which costs far less than buffering its store. */
#include "../../examples/example.h"

enum { LENGTH = 100000 };

int main(int argc, char **argv) {
    int passes = size_argument(argc, argv, 20000);
    float *x = allocate(LENGTH, sizeof *x), *y = allocate(LENGTH, sizeof *y);
    for (int i = 0; i < LENGTH; i++)
        x[i] = (float)i;

    for (int pass = 0; pass < passes; pass++) {
#pragma specloop
        for (int i = 0; i < LENGTH; i++)
            y[i] = 0.5f * y[i] + x[i];
    }

    double sum = 0;
    for (int i = 0; i < LENGTH; i++)
        sum += y[i];
    printf("%.17g\n", sum);
    free(x);
    free(y);
}
