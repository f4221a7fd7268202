/* Functions of libm are called through pointers, beside one of the program's.
 *
 * ALWAYS: parallel and serializations == 0
 * SHOWS: speculated */
#include "support.h"

#include <errno.h>
#include <math.h>

static double square(double x) {
    return x * x;
}

double (*integrands[])(double) = {sin, log, square, exp};

int main(void) {
    double sum = 0;
    errno = 0;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        double y = integrands[i % 4]((double)(work(i) % 100) / 50 - (i == 401 ? 5 : -1));
        sum += isnan(y) ? 1 : y;
    }
    printf("%a %d\n", sum, errno);
}
