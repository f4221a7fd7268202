/* Loads, stores and arithmetic of long double, __int128 and _Complex, some of it in the
 * compiler's support library.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

#include <complex.h>

long double extended[N];
__int128 wide[N];
double complex doubles[N];
float complex floats[N];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        extended[i] = (extended[i] + value) / 3;
        wide[i] = (wide[i] + ((__int128)value << 40)) / (i + 3) + (__int128)extended[i];
        doubles[i] = (doubles[i] + real(value) + 2.0 * I) / (i + 1.0 * I);
        floats[i] = (floats[i] + (float complex)doubles[i]) * (float complex)doubles[i];
    }
    for (int i = 0; i < N; i++)
        printf("%La\n", extended[i]);
    SHOW(wide);
    SHOW(doubles);
    SHOW(floats);
}
