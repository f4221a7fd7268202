/* A stale value passes down a chain of uncommitted chunks. When its source is squashed they all
 * must be, in a window whose slots are reused all the time.
 *
 * SETTINGS: chunk=1 window=6 marks=on
 * ALWAYS: parallel
 * SHOWS: forwards > 0 and squashes > violations */
#include "support.h"

int main(void) {
#pragma specloop
    for (int i = 1; i < trips; i++)
        out[i] = hash(out[i - one] + i) + delay(i, i % 11 ? 0 : 20);
    SHOW(out);
}
