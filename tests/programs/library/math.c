/* libm, with the functions that store through a pointer.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

#include <math.h>

double results[N][5];
int exponents[N];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        double x = real(work(i)), *row = results[i];
        row[0] = sin(x) * cos(x) + atan2(x, i) + tanh(x) + cbrt(x) + erf(x) + hypot(x, 1);
        row[1] = exp(fmod(x, 5)) + pow(fabs(x), 0.3) + log1p(fabs(x)) + sqrt(fabs(x));
        row[2] = frexp(x, &exponents[i]) + modf(x, &row[3]) + ldexp(x, i % 9);
        row[4] = sinf((float)x) + (double)logl(fabs(x) + 1) + floor(x) + (double)lround(x);
    }
    SHOW(results);
    SHOW(exponents);
}
