/* Variable-length arrays in the body and around the loop, and alloca in a callee.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

#include <alloca.h>

__attribute__((noinline)) static uint64_t reversed(const uint64_t *values, int count) {
    uint64_t *copy = alloca(count * sizeof *copy);
    for (int k = 0; k < count; k++)
        copy[count - 1 - k] = values[k];
    return digest(copy, count * sizeof *copy);
}

int main(void) {
    int columns = trips / 200;
    uint64_t outer[trips][columns];
#pragma specloop
    for (int i = 0; i < trips; i++) {
        int count = 1 + (int)(work(i) % 30);
        uint64_t values[count];
        for (int k = 0; k < count; k++)
            values[k] = hash(i + k);
        for (int k = 0; k < columns; k++)
            outer[i][k] = reversed(values, count) + k;
    }
    SHOW(outer);
}
