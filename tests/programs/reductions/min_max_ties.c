/* Where the order of comparisons shows: the position of the first and last maximum, zeros of
 * both signs, and NaN.
 *
 * ALWAYS: parallel */
#include "support.h"

#include <math.h>

double specials[] = {0.0, -0.0, NAN, -1, -2};

int main(void) {
    int best = -1, first = -1, also_best = -1, last = -1;
    double strict = -5, loose = -5, sticky = -5;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        int value = (int)(work(i) % 40);
        if (value > best) {
            best = value;
            first = i;
        }
        if (value >= also_best) {
            also_best = value;
            last = i;
        }
        double x = specials[value % 5];
        strict = x > strict ? x : strict;
        loose = x >= loose ? x : loose;
        sticky = sticky > x ? sticky : x;
    }
    printf("%d %d %d %d %a %a %a\n", best, first, also_best, last, strict, loose, sticky);
}
