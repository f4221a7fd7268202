/* Recursion that really has no end overflows the stack.
 *
 * ENDS: SIGSEGV
 * SHOWS: speculated */
#include "support.h"

__attribute__((noinline)) static uint64_t descend(uint64_t depth) {
    return depth ? hash(descend(depth - 1)) : 1;
}

int main(void) {
    setvbuf(stdout, NULL, _IOLBF, 0);
#pragma specloop
    for (int i = 0; i < trips; i++)
        printf("%lx\n", work(i) + descend(i == fatal ? 1ULL << 50 : 3));
}
