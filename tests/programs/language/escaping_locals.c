/* Locals of the body and of the enclosing function, reached through pointers kept in shared
 * memory.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

uint64_t *inner_pointer, *outer_pointer;

__attribute__((noinline)) static void poke(int i) {
    inner_pointer[i % 4] += outer_pointer[0];
    if (i % 100 == 50)
        outer_pointer[0] = inner_pointer[i % 4];
}

int main(void) {
    uint64_t outer = 1;
    outer_pointer = &outer;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t inner[4] = {work(i), 1, 2, 3};
        inner_pointer = inner;
        poke(i);
        out[i] = digest(inner, sizeof inner) + outer;
    }
    inner_pointer = outer_pointer = NULL;
    SHOW(out);
    SHOW(outer);
}
