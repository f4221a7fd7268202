/* A callee's static table, filled on first use, and its static result buffer.
 *
 * ALWAYS: parallel
 * SHOWS: speculated */
#include "support.h"

__attribute__((noinline)) static const uint64_t *look_up(uint64_t key) {
    static uint64_t table[64], result[2];
    static int ready;
    if (!ready) {
        for (int k = 0; k < 64; k++)
            table[k] = hash(k);
        ready = 1;
    }
    result[0] = table[key % 64];
    result[1] = key;
    return result;
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++)
        out[i] = digest(look_up(work(i)), 2 * sizeof(uint64_t));
    SHOW(out);
}
