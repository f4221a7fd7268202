/* Minima and maxima in their usual spellings. The values keep rising and falling, so that every
 * iteration sets a record.
 *
 * ALWAYS: parallel
 * SHOWS: speculated */
#include "support.h"

#include <math.h>

long highest_global = -1;

int main(void) {
    int lowest = 0;
    unsigned highest = 0;
    double low = 0, high = 0, library = 0;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        int value = 10 * i + (int)(work(i) % 10);
        if (-value < lowest)
            lowest = -value;
        highest = highest > (unsigned)value ? highest : (unsigned)value;
        if (value > highest_global)
            highest_global = value;
        if (value / 3.0 > high)
            high = value / 3.0;
        low = -value / 7.0 < low ? -value / 7.0 : low;
        library = fmax(library, value / 9.0);
    }
    printf("%d %u %ld %a %a %a\n", lowest, highest, highest_global, low, high, library);
}
