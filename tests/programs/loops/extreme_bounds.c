/* Counters that end at the limits of their types, or wrap around, where a chunk past the end
 * would overflow.
 *
 * SHOWS: speculated */
#include "support.h"

#include <limits.h>

int main(void) {
#pragma specloop
    for (int i = INT_MAX - trips; i < INT_MAX; i++)
        out[INT_MAX - 1 - i] = work(i);
#pragma specloop
    for (long i = LONG_MIN + trips; i > LONG_MIN; i--)
        out[i - 1 - LONG_MIN] ^= work(i);
#pragma specloop
    for (size_t i = trips; i-- > 0;)
        out[i] = work(out[i]);
#pragma specloop
    for (unsigned char c = 200; c != (unsigned char)(trips / 4); c++)
        out[c] = work(out[c] + c);
#pragma specloop
    for (__int128 i = (__int128)ULONG_MAX - 100; i < (__int128)ULONG_MAX + trips / 2; i++)
        out[i - ULONG_MAX + 100] += work(i >> 64);
    SHOW(out);
}
