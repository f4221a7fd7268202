/* Iterations that really write more than a chunk can buffer, and one that needs a deep stack.
 *
 * ALWAYS: parallel */
#include "support.h"

enum { WORDS = 1 << 20 };
uint64_t words[WORDS];

__attribute__((noinline)) static uint64_t descend(int depth) {
    uint64_t frame[500];
    for (int k = 0; k < 500; k++)
        frame[k] = k + depth;
    return depth ? frame[descend(depth - 1) % 500] : 1;
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(words[hash(i) % WORDS] + i);
        if (i % 200 == 101)
            for (int k = 0; k < WORDS; k += 7)
                words[k] = words[k] * 3 + out[i];
        if (i % 200 == 150)
            out[i] += descend(trips * 2);
    }
    SHOW(out);
}
