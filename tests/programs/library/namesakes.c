/* Another file defines functions with names from the C library, and other effects.
 *
 * FLAGS: -std=c11 -fno-builtin
 * WITH: namesakes.c
 * ALWAYS: parallel */
#include "support.h"

double exp10(double x);
void sincos(double angle, double pair[2]);

double pairs[N][2];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++)
        sincos(exp10((double)(work(i) % 100)), pairs[i]);
    SHOW(pairs);
}
