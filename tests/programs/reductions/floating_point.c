/* Sums and products whose bits depend on the order: several terms an iteration, from an inner
 * loop, under a condition, and with a multiplication that the compiler may fuse.
 *
 * FLAGS: -march=native
 * ALWAYS: parallel
 * SHOWS: speculated */
#include "support.h"

int main(void) {
    double sum = 0.1, dot = 0, inner = 0, product = 1;
    float single = 0;
    long double extended = 0;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        double x = real(value), y = real(hash(value));
        sum += x;
        if (value % 3 == 0)
            sum -= y;
        dot += x * y;
        for (uint64_t k = 0; k < value % 5; k++)
            inner += real(hash(value + k));
        product *= 1 + x * 1e-11;
        single += (float)y;
        extended += x;
    }
    printf("%a %a %a %a %a %La\n", sum, dot, inner, product, single, extended);
}
